"""XES. A file is cut into blocks of whole traces, a block into tags, and the tags are gathered into columns."""
