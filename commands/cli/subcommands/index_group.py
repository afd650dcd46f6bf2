"""index new, add, list, show, amend and terminate."""

from commands.cli.declaring import add_verb
from commands.cli.options import group
from commands.cli.output import print_receipt, print_table
from commands.cli.printers import print_new_rulebook
from commands.verbs.index import adding, amending, listing, starting

app = group("Draft, add, list, show, amend and terminate indices.", "index add venn")

add_verb(app, "new", starting.new_index, print_new_rulebook)
add_verb(app, "add", adding.add_index, print_receipt)
add_verb(app, "list", listing.list_indices, print_table)
add_verb(app, "show", listing.show_index, print_table)
add_verb(app, "amend", amending.amend, print_receipt)
add_verb(app, "terminate", amending.terminate, print_receipt)
