import pyarrow as pa


def return_free_memory() -> None:
    """The C library holds on to the gaps between arrays unless it is asked."""
    pa.system_memory_pool().release_unused()
    pa.default_memory_pool().release_unused()
