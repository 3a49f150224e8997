"""The memory that Spark leaves to an executor's Python workers, which live outside its JVM heap."""

import re
from collections.abc import Mapping

from ado_duck.errors import AdoError


def python_memory(settings: Mapping[str, str]) -> float:
    """Return the bytes that all Python workers of one executor may use, given Spark's settings."""

    def size(name: str, default: str = "0") -> float:
        value = settings.get(f"spark.executor.{name}", default)
        found = re.fullmatch(r"(\d+)(b|[kmgtp]i?b?)?", value.strip().lower())
        if not found:
            raise AdoError(f"spark.executor.{name} is {value!r}, which is no size. Set it as in '4g'.")
        return int(found[1]) * 1024 ** "bkmgtp".index((found[2] or "m")[0])

    if own := size("pyspark.memory"):
        return own
    if "spark.executor.memoryOverhead" in settings:
        return size("memoryOverhead")
    factor = "0.1"
    if settings.get("spark.master", "").startswith("k8s:"):  # where spark-submit sets 0.4 for a Python job
        factor = settings.get("spark.kubernetes.memoryOverheadFactor", factor)
    factor = settings.get("spark.executor.memoryOverheadFactor", factor)
    return max(float(factor) * size("memory", "1g"), size("minMemoryOverhead", "384m"))
