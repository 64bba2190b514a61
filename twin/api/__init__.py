"""The commands, as functions. `twin` offers them, and loads each module when it is first needed."""
