"""What the algorithms raise when the caller, not the code, is at fault."""


class ParameterError(ValueError):
    """A method or parameter is unknown, or a value lies outside its range."""


class GraphError(ValueError):
    """The input is no graph, or is one that the method cannot take."""
