"""Small tools that know nothing of the model: files, limits, text, and workers."""
