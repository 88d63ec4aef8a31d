"""The small tools that other packages share with this one. It loads no compiled code."""

from .arrays import Bools, Floats, Floats32, Ints, Keys
from .assignments import parse_assignments, parse_value, split_list
from .console import quoted
from .errors import InputError, among, check_count, check_number, did_you_mean, warn
from .files import (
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
from .lazy import lazy_names
from .limits import MAX_COORDINATE_M, MAX_FILE_BYTES, MAX_UAVS, MAX_USERS, check_memory
from .references import is_reference, load_name, load_reference
from .seeds import EVALUATION_SEED, VALIDATION_SEED, check_seed
from .workers import check_workers, run_tasks
