"""This module puts right what the release gave wrongly, so that the tests expect the right value in its place."""

import json

_RESPELLED = {"silvestris": "sylvestris"}
# By section and then by output: each piece of the release's JSON, with what stands there today.
CORRECTED = {
    # A later version of a checklist showed in the exports of earlier dates. It respelled names there, and where it gave a
    # name a second concept, the change sheet's column “taxon” had the first one's identifier in place of its name.
    "exports as stored": {
        "turtle of beetles in 2001": _RESPELLED,
        "changes of beetles in 2001": _RESPELLED
        | {'"4": "species:Fus_robustus_2001"': '"4": "Fus robustus"'},
        "changes of main in 1925": {
            '"4": "species:Aus_niger_1900"': '"4": "Aus niger"',
            '"4": "species:Dus_latus_1900"': '"4": "Dus latus"',
        },
    },
    # That row also undoes revisions, and retracts other records than events.
    "API answers": {"/api/v1/operation-types/": {"Retract an event": "Retract or undo"}},
}


def as_corrected(section, released):
    if section not in CORRECTED:
        return released
    outputs = dict(released)
    for name, corrections in CORRECTED[section].items():
        text = json.dumps(outputs[name])
        for wrong, right in corrections.items():
            assert wrong in text
            text = text.replace(wrong, right)
        outputs[name] = json.loads(text)
    return outputs
