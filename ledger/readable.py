"""How results show themselves, and how users' text is kept from posing as ours."""

from unicodedata import category


def one_line(text: str) -> str:
    """Line breaks and control codes are spelt out, so that they neither forge a line nor steer a terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or category(each) == "Zs" else repr(each)[1:-1] for each in text)


def printable(text: str) -> str:
    """For a message whose line breaks are our own."""
    return "\n".join(map(one_line, text.split("\n")))


class Readable:
    """A result whose `str` is also what the prompt and a notebook show."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        from html import escape

        # The classes keep a notebook from reading what lies between two dollar signs as mathematics.
        return f'<pre class="tex2jax_ignore mathjax_ignore">{escape(str(self))}</pre>'
