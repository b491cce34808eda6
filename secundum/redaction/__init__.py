"""A redaction removes a text from everything that is stored or served. It is the one exception to appended history."""

# The kind of the job that carries out a redaction.
REDACT = "redact"
