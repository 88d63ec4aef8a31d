"""The parts of the model, one to a file, each beside the settings that it reads."""
