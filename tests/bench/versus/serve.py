"""Calls a function in a peer's own Python. Arguments and results travel as pickles of plain lists.

Run as a script, this is the other end: `serve.py MODULE` answers until its input ends.
"""

import importlib
import os
import pickle
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def peer(python, module, threads):
    """Yields call(function, *arguments), for the functions of a module in this folder.

    The environment is the peer's home too, so that its caches stay there.
    """
    home = python.parents[1]
    (home / ".cache").mkdir(exist_ok=True)
    limits = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS")
    with subprocess.Popen(
        [python, "-B", __file__, module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | dict.fromkeys(limits, str(threads)) | {"HOME": str(home)},
    ) as server:

        def call(function, *arguments):
            pickle.dump((function, arguments), server.stdin)
            server.stdin.flush()
            return pickle.load(server.stdout)

        yield call


def serve(module):
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # peers print their progress
    functions = importlib.import_module(module)
    while sys.stdin.buffer.peek(1):
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(getattr(functions, function)(*arguments), answers)
        answers.flush()


if __name__ == "__main__":
    serve(sys.argv[1])
