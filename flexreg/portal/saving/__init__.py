"""What every form of the portal and the admin promises: this party, these records, this effect.

- `tickets`: what a form carries, so that we know its party and its second sending.
- `once`: the middleware that holds a form to its ticket.
- `confirming`: running a write, and asking first if it takes something.
- `stale`: a form whose record has changed.
- `typed` and `unsent`: what was typed in a form that could not be saved.
- `locker`: what only one browser may read again.
"""
