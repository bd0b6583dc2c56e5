from prover.names import Names as Names
from prover.names import variable_names as variable_names
