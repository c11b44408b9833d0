"""From a checked model to its runs. Start with `simulation`.

It picks an engine (`engine_choice`), turns the model into arrays (`encoding`) and packs those as a
`job`, whose runs `dispatch` spreads over threads, processes or a `cluster`.
"""
