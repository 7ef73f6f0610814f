"""Runs the benchmarks. Each file in topics/ lists its own in TOPICS, with their targets.

run.py [TOPIC]... runs only those topics. Set BENCH_DATA to a folder to keep the generated files.
"""

import compileall
import os
import platform
import sys
from importlib import import_module

from timing import HERE

if __name__ == "__main__":
    modules = (import_module(f"topics.{path.stem}") for path in sorted((HERE / "topics").glob("*.py")))
    topics = {topic.__name__: topic for module in modules for topic in module.TOPICS}
    if unknown := set(sys.argv[1:]) - set(topics):
        sys.exit(f"no topic {unknown.pop()}. Choose from {', '.join(topics)}")
    # As pip does for an installed package, and has done for the peers.
    compileall.compile_dir(HERE.parent / "boxslice", quiet=1)
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| work | measured | target | detail |\n|---|---|---|---|")
    for name in sys.argv[1:] or topics:
        topics[name]()
