"""Every study has these tables, if only without rows, so that a user's program need not ask first."""

USUAL_COLUMNS = {
    "summary": ("status", "cost", "co2", "diversity", "gap", "demand", "unserved"),
    "capacity": ("year", "technology", "capacity", "new"),
    "generation": ("year", "technology", "generation"),
    "fuel": ("year", "fuel", "use", "unit"),
    "costs": ("year", "name", "kind", "cost"),
    "emissions": ("year", "name", "substance", "amount"),
    "dispatch": ("year", "slot", "day", "hour", "weight", "technology", "output", "charge", "level"),
    "prices": ("year", "slot", "day", "hour", "weight", "price", "load", "unserved"),
}
