"""E-mail: the pages on which a person sets it up, and the words of each message."""
