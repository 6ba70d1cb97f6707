"""One folder for each method.

Its ``__init__`` has the array functions: microvolts, channels by samples, in; a dataclass out.
``measure`` turns a ``Recording`` into a ``Result``, ``figures`` draws that, and ``method`` holds
the public call and what ``contract.py`` asks it to declare.
"""
