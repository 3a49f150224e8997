"""A real Spark on loopback, with two workers."""

import os
import signal
import sys

from pyspark import TaskContext
from pyspark.sql import SparkSession


def session(more):
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    settings = {
        "spark.master": os.environ.get("ADO_DUCK_SPARK", "local[2, 3]"),  # a task has three attempts
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",  # too short-lived to gain by optimising
        "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.autoBroadcastJoinThreshold": "-1",  # as for a large oracle
    }
    return SparkSession.builder.config(map=settings | more).getOrCreate()


def killer(mark):
    """A function that kills the worker of one task, once."""

    def kill():
        if TaskContext.get().attemptNumber() == 0 and not os.path.exists(mark):
            open(mark, "w").close()
            os.kill(os.getpid(), signal.SIGKILL)

    return kill
