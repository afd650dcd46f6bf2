"""Simulated documents in the forms that EDGAR uses."""

from base64 import encodebytes

APPLE, MICROSOFT, AMAZON = "037833100", "594918104", "023135106"
ROWS = ((APPLE, 60_000, 500_000), (MICROSOFT, 40_000, 200_000), (AMAZON, 30_000, 100_000))
"""CUSIP, value in thousands, shares; and perhaps the kind of amount, and put or call."""


def information_table(rows=ROWS, prefix=""):
    def tag(name, content):
        return f"<{prefix}{name}>{content}</{prefix}{name}>" if content != "" else ""

    def row(cusip, value, shares, kind="SH", option=""):
        amount = tag("shrsOrPrnAmt", tag("sshPrnamt", shares) + tag("sshPrnamtType", kind))
        named = tag("nameOfIssuer", "SIMULATED &amp; CO") + tag("cusip", cusip)
        return tag("infoTable", named + tag("value", value) + amount + tag("putCall", option))

    namespace = f'xmlns{":" + prefix[:-1] if prefix else ""}="urn:simulated:table"'
    body = "\n".join(row(*each) for each in rows)
    root = f"{prefix}informationTable"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} {namespace}>\n{body}\n</{root}>'


def cover_page(rows=ROWS, amendment=None, total=None, enclosing=None, form=None):
    amended = (
        f"<isAmendment>true</isAmendment><amendmentInfo><amendmentType>{amendment}</amendmentType></amendmentInfo>"
    )
    enclosed = enclosing and (
        "<documents><document><conformedDocumentType>INFORMATION TABLE</conformedDocumentType>"
        f"<contents>{encodebytes(enclosing.encode()).decode()}</contents></document></documents>"
    )
    return f"""<?xml version="1.0"?>
<edgarSubmission xmlns="urn:simulated:filer">
<headerData><submissionType>{form or ("13F-HR" if amendment is None else "13F-HR/A")}</submissionType><filerInfo>
<filer><credentials><cik>0000000042</cik></credentials></filer><periodOfReport>12-31-2020</periodOfReport>
</filerInfo></headerData>
<formData><coverPage>{"" if amendment is None else amended}<filingManager><name>Simulated LP</name></filingManager>
</coverPage><signatureBlock><name>A Signer</name><signatureDate>02-11-2021</signatureDate></signatureBlock>
<summaryPage><tableEntryTotal>{len(rows)}</tableEntryTotal>
<tableValueTotal>{total or sum(row[1] for row in rows)}</tableValueTotal></summaryPage></formData>{enclosed or ""}
</edgarSubmission>"""


def submission(*documents, filed="20210212"):
    parts = "".join(f"<DOCUMENT>\n<TYPE>{kind}\n<TEXT>\n{text}\n</TEXT>\n</DOCUMENT>\n" for kind, text in documents)
    return f"<SEC-DOCUMENT>\n<SEC-HEADER>\nFILED AS OF DATE:\t{filed}\n</SEC-HEADER>\n{parts}</SEC-DOCUMENT>\n"


def full_13f(rows=ROWS, filed="20210212", prefix="", **cover):
    pages = (("13F-HR", cover_page(rows, **cover)), ("INFORMATION TABLE", information_table(rows, prefix)))
    return submission(*((kind, f"<XML>\n{text}\n</XML>") for kind, text in pages), filed=filed)


ANNUAL_REPORT = """<?xml version='1.0' encoding='ASCII'?>
<html xmlns:ix="urn:simulated:ix"><head><title>title</title><style>.rule {}</style><script>code()</script></head>
<body><div style="DISPLAY: none"><ix:header><ix:hidden>fact</ix:hidden></ix:header>more</div><!-- comment -->
<div style="display:none"/><p>Ma<span>chine</span>&#160;<b>learn</b>&shy;ing<p>It&#146;s<br>new
<table><tr><td>one</td><td><ix:nonFraction>2</ix:nonFraction></td></tr></table><span hidden>unseen</span>
</body></html>"""
VISIBLE = "Machine learning It’s new one 2"
