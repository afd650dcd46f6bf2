"""Every form, by the name of its subcommand."""

from commands.verbs.record.action_forms import ACTION_FORMS
from commands.verbs.record.decision_forms import DECISION_FORMS
from commands.verbs.record.disruption_forms import DISRUPTION_FORMS
from commands.verbs.record.form import Form
from commands.verbs.record.market_forms import MARKET_FORMS
from commands.verbs.record.reference_forms import REFERENCE_FORMS
from ledger.errors import InputError
from ledger.wording import did_you_mean

FORMS = {
    form.name: form for form in (*REFERENCE_FORMS, *MARKET_FORMS, *DECISION_FORMS, *DISRUPTION_FORMS, *ACTION_FORMS)
}


def form_of(kind: str) -> Form:
    form = FORMS.get(kind.replace("_", "-"))
    if form is None:
        hint = f" Use record_{kind}." if kind in ("note", "calendar") else did_you_mean(kind, FORMS)
        raise InputError(f'There is no kind of fact "{kind}".{hint}')
    return form
