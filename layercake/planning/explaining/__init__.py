"""Why a plan gives somebody less than they asked for, and what would help."""
