"""actor add, revoke and list."""

from commands.cli.declaring import add_verb
from commands.cli.options import group
from commands.cli.output import print_receipt, print_table
from commands.verbs import actors

app = group("Add, revoke and list the actors who sign.", "actor list")

add_verb(app, "add", actors.add_actor, print_receipt)
add_verb(app, "revoke", actors.revoke_actor, print_receipt)
add_verb(app, "list", actors.list_actors, print_table)
