"""The door for background work. A task finds its actor and calls an action, and holds no rule."""
