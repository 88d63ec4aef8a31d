"""The small tools that other packages share with this one. It loads no compiled code."""

from .errors import InputError, among, check_count, check_number, did_you_mean, warn
from .seeds import EVALUATION_SEED, VALIDATION_SEED, check_seed
from .utils.arrays import Bools, Floats, Floats32, Ints, Keys
from .utils.assignments import parse_assignments, parse_value, split_list
from .utils.console import quoted
from .utils.files import (
    atomic,
    check_format,
    held,
    new_folder,
    package_versions,
    read_model,
    replace,
    write_json,
    write_text,
)
from .utils.lazy import lazy_names
from .utils.limits import MAX_COORDINATE_M, MAX_FILE_BYTES, MAX_UAVS, MAX_USERS, check_memory
from .utils.references import is_reference, load_name, load_reference
from .utils.workers import check_workers, run_tasks
