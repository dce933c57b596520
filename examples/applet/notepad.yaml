# A card with a menu entry of its own and two instances of notepad.c: docs/reference/applets.md
toolkit:
  title: Lab
  menu:
    - title: Balance
      commands:
        - {command: display_text, text: You have 5 EUR}

applets:
  F06E6F746570616401:
    module: F06E6F7465706164
    parameters: 53686F7070696E67  # "Shopping"
    toolkit:
      menu_entries: [{position: 1, id: 1}]
      tars: [C00001]
  F06E6F746570616402:
    module: F06E6F7465706164
    parameters: 4964656173  # "Ideas"
    toolkit:
      menu_entries: 1
