"""Recompute every topic, and print the communities that were born, died, merged or split."""

import sys

from webcomm.etl import connect

with connect() as store:
    outcomes = store.recompute()
    for outcome in outcomes:
        print(outcome.topic, outcome.method, outcome.status, outcome.error or "")
        if outcome.status == "updated":
            for change in store.query("changes", topic=outcome.topic, run=outcome.run).itertuples():
                print(f"  {change.kind}: {change.label} ({change.size} pages)")

sys.exit(any(outcome.status == "failed" for outcome in outcomes))
