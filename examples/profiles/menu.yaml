# A card with a toolkit menu: docs/reference/toolkit.md
toolkit:
  title: Lab
  menu:
    - title: Balance
      commands:
        - {command: display_text, text: You have 5 EUR}
    - title: Settings
      menu:
        - title: Name
          commands:
            - {command: get_input, text: Your name, length: 1-20}
            - {command: display_text, text: Thank you}
        - title: Restart
          commands:
            - {command: refresh, mode: uicc_reset}
