"""Long computations: on several workers, and in several sittings."""

from typing import Any

from ..size_limits import checked_order
from .core import Core


class LongWork(Core):
    _saves_state = False

    def compute(self, k: Any, *, executor: Any = None, shards: Any = None) -> None:
        """
        Compute and keep the orders through k, from which f_i and g_i then follow quickly.

        If a worker dies, ``RuntimeError`` says so. Neither that nor Ctrl-C loses a finished order.

        INPUT:

        - ``executor`` -- any ``concurrent.futures.Executor``. Threads gain nothing; use processes,
          or ``client.get_executor()`` for a Dask cluster.
        - ``shards`` -- for how many workers the work is split. It is best set to the number of
          workers. The default is the number of cores here, from 2 to 4.

        EXAMPLES::

            sage: from concurrent.futures import ThreadPoolExecutor
            sage: from sage_averaging import examples
            sage: S = examples.forced_duffing()
            sage: with ThreadPoolExecutor(2) as pool:
            ....:     S.compute(4, executor=pool)
            sage: S.melnikov_function(4) - examples.forced_duffing().melnikov_function(4)
            (0, 0)
        """
        from ..workers import Workers

        read = None if executor is None else Workers(executor, shards).read
        self._results.compute(checked_order(k), read)

    def save(self, filename: Any = None, compress: bool = True, *, state: bool = False) -> None:
        """
        Save the system with all finished orders. Sage's ``save`` calls this.

        With ``state=True`` the file also holds the much larger state of the recursion, so that
        after ``load`` a further order does not cost the lower ones again.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: S, path = examples.forced_duffing(), tmp_filename(ext='.sobj')
            sage: S.compute(3)
            sage: save(S, path, state=True)
            sage: load(path).melnikov_function(4) - S.melnikov_function(4)
            (0, 0)
        """
        self._saves_state = bool(state)
        try:
            super().save(filename, compress)
        finally:
            self._saves_state = False
