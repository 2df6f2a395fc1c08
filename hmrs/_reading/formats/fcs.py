"""The events of a flow cytometer, in the Flow Cytometry Standard from 2.0 to 3.2.

FlowIO reads the keywords and undoes gains. The events are decoded here, since FlowIO gives every
channel one type and needs $MODE, and version 3.2 does neither.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmrs._notices import Notice, Option
from hmrs._reading.grid import Grid
from hmrs._reading.options import check_file_size
from hmrs._reading.questions import Question
from hmrs._reading.reasons import INDEX
from hmrs._wording import counted, some_of

from .in_memory import numbered, read_frame
from .libraries import library_reading, optional_library

_BYTE_ORDERS = {"1,2,3,4": "<", "1,2": "<", "4,3,2,1": ">", "2,1": ">"}
_INTEGERS = {"8": "u1", "16": "u2", "32": "u4", "64": "u8"}
_FLOATS = {"F": "f4", "D": "f8"}
# The values of $PnTYPE that mark a channel as no measurement.
_NOT_MEASURED = {
    "time": Notice("event_time", "the time of each event"),
    "index": INDEX,
    "classification": Notice("event_class", "a class"),
}


def read_fcs(grid: Grid, path: Path) -> None:
    flowio = optional_library("flowio", "an FCS file")
    with library_reading("FCS", grid), path.open("rb") as file:
        # Without an offset, FlowIO refuses a file of several data sets.
        flow = flowio.FlowData(
            file, only_text=True, nextdata_offset=0, ignore_offset_discrepancy=True
        )
    check_file_size(flow.event_count, flow.channel_count)
    with library_reading("FCS", grid):
        flow.events = _decode_events(grid, path, flow)
        events = flow.as_array(preprocess=True)
        if int(flow.text.get("nextdata", 0)):
            grid.note(
                "several_data_sets",
                "Read the first of the file's data sets. Export any other as a file.",
            )
    spillover = flow.text.get("spillover") or flow.text.get("spill")
    if spillover:
        grid.used.add("no_compensation")
        if not grid.options.no_compensation:
            _compensate(grid, events, [name.strip() for name in flow.pnn_labels], spillover)
    # A channel is named for its marker, where the file has one, and else for its detector.
    markers = [marker.strip() for marker in flow.pns_labels]
    names = [
        marker if marker and markers.count(marker) == 1 else f"{marker} {detector}".strip()
        for marker, detector in zip(markers, flow.pnn_labels, strict=True)
    ]
    read_frame(grid, pd.DataFrame(events, numbered(len(events), "event"), names))
    for k, name in enumerate(grid.columns):
        channel_type = "time" if k == flow.time_index else flow.text.get(f"p{k + 1}type", "")
        reason = _NOT_MEASURED.get(channel_type.strip().lower())
        if reason:
            grid.not_measured[name] = reason


def _decode_events(grid: Grid, path: Path, flow: Any) -> np.ndarray:
    text = {key: value.strip().upper() for key, value in flow.text.items()}
    if text.get("mode", "L") != "L":
        raise ValueError("it holds histograms, and no list of events")
    types = [_channel_type(text, k + 1) for k in range(flow.channel_count)]
    event = np.dtype([("", kind) for kind in types])
    # The header has 0 for offsets that are too long for it, and 2.0 has no keywords for them.
    start = int(text.get("begindata", 0)) or flow.header["data_start"]
    stop = int(text.get("enddata", 0)) or flow.header["data_stop"]
    if flow.header["data_start"] not in (0, start):
        raise ValueError("its header and its keywords differ on where the events start")
    spare = stop + 1 - start - flow.event_count * event.itemsize
    records = np.fromfile(path, event, flow.event_count, offset=start)
    # Many instruments state the last byte one too early or too late.
    if abs(spare) > 1 or len(records) < flow.event_count:
        raise ValueError(f"its data does not have the length of its {flow.event_count:,} events")
    if spare:
        grid.note(
            "misstated_end",
            "The file misstates the end of its data by one byte. All events were read.",
        )
    channels = [records[name] for name in event.names or ()]
    for channel, limit in zip(channels, flow.pnr_values, strict=True):
        if channel.dtype.kind == "u":
            # The bits above a channel's range are no part of its value.
            channel &= min(2 ** (int(limit) - 1).bit_length() - 1, np.iinfo(channel.dtype).max)
    return np.column_stack(channels)


def _channel_type(text: dict[str, str], number: int) -> str:
    kind, bits = text.get(f"p{number}datatype", text["datatype"]), text.get(f"p{number}b", "")
    code = _INTEGERS.get(bits) if kind == "I" else _FLOATS.get(kind)
    order = _BYTE_ORDERS.get(text["byteord"].replace(" ", ""))
    if code is None or order is None:
        stored = f"{bits} bits of type {kind}, in the byte order {text['byteord']}"
        raise ValueError(f"channel {number} has {stored}, which is not supported")
    return order + code


def _compensate(grid: Grid, events: np.ndarray, detectors: list[str], spillover: str) -> None:
    """Undo in place what each dye adds to the other channels: measured = true @ spillover.

    The keyword lists the number of channels, their names, and then the matrix, row by row.
    """
    first, *rest = (part.strip() for part in spillover.split(","))
    try:
        count = int(first)
        names, matrix = rest[:count], np.array(rest[count:], float).reshape(count, count)
        inverse = np.linalg.inv(np.asarray_chkfinite(matrix))
    except ValueError as error:
        raise Question(
            f"The file's spillover matrix cannot be applied ({error}). Export the file again, or "
            "use ",
            Option("no_compensation", True),
            " to take the values as they are.",
            no_compensation=True,
        ) from error
    if np.array_equal(matrix, np.eye(count)):
        return
    # Some programs give the channels' numbers in place of their names.
    positions = {str(k + 1): k for k in range(len(detectors))}
    positions |= {name: k for k, name in enumerate(detectors)}
    absent = [repr(name) for name in names if name not in positions]
    if absent:
        grid.note(
            "not_compensated",
            f"The spillover matrix was not applied, since the file has no channel "
            f"{some_of(absent)}. That is right only if the values are compensated already.",
        )
        return
    channels = [positions[name] for name in names]
    events[:, channels] = events[:, channels] @ inverse
    grid.is_compensated = True
    grid.note(
        "compensated",
        f"Compensated {counted(count, 'channel')} with the file's spillover matrix. If the values "
        "were compensated already, use ",
        Option("no_compensation", True),
        ".",
    )
