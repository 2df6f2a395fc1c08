"""Time series from three server systems, with graphs drawn by the systems' experts."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import pandas as pd

from .public_data import PublicFile
from .source import Graph, PublicTable, Reading, in_seconds, on_github

_CREDIT = (
    "Aït-Bachir, Assaad et al., Case studies of causal discovery from IT monitoring time series, "
    "2023 (no licence stated)"
)
_WEB = {
    "Net_In_Global": ["Net_Out_Global", "Nb_process_http", "Nb_connection_mysql"],
    "Nb_process_http": ["Cpu_http", "Nb_process_php", "Ram_http"],
    "Nb_process_php": ["Cpu_php", "Nb_connection_mysql"],
    "Nb_connection_mysql": ["Net_Out_Global", "Disque_write_global", "Cpu_global"],
    **{load: ["Cpu_global"] for load in ("Cpu_http", "Cpu_php", "Disque_write_global")},
}
_STORM = {
    "pre_Message_dispatcher_bolt": ["message_dispatcher_bolt"],
    "message_dispatcher_bolt": ["check_message_bolt", "Real_time_merger_bolt"],
    "check_message_bolt": ["Real_time_merger_bolt", "metric_bolt"],
    "metric_bolt": ["capacity_last_metric_bolt"],
    "Real_time_merger_bolt": ["group_status_information_bolt", "capacity_elastic_search_bolt"],
    "group_status_information_bolt": ["capacity_elastic_search_bolt"],
}


def _antivirus_server(server: str, loading_time: str) -> Graph:
    memory, cpu, disk = (
        f"{load}_{server}" for load in ("Physical_Memory_prct_used", "cpu_prct_used", "0_C_read")
    )
    return {
        f"memory_usage_{server}": [memory],
        f"cpu_usage_{server}": [cpu],
        memory: [disk, loading_time],
        cpu: [disk, loading_time],
        disk: [loading_time],
        loading_time: ["Default_Transaction"],
    }


def _read(path: Path) -> Reading:
    # The first column is the time.
    return Reading(pd.read_csv(path, index_col=0))


def _with_time(path: Path) -> Reading:
    # Storm's rows are numbered, and the others' dated.
    frame = _read(path).frame
    numbered = pd.api.types.is_numeric_dtype(frame.index)
    return Reading(frame, time=frame.index.to_numpy(float) if numbered else in_seconds(frame.index))


def _table(
    name: str, path: str, sha256: str, role: Literal["development", "test"], graph: Graph
) -> PublicTable:
    url = on_github(
        "ckassaad/Case_Studies_of_Causal_Discovery_from_IT_Monitoring_Time_Series",
        "114e0ff8e5b96a59889b4833b54c247419f02fca",
        f"data/{path}",
    )
    file = PublicFile(f"it_monitoring/{name}.csv", url, sha256)
    return PublicTable((file,), _CREDIT, role, graph, _read)


_SYSTEMS = (
    _table(
        "web",
        "Web_Activity/preprocessed_1.csv",
        "f80d03c67a5c5af3332fd336e26b27379eed23670e57150de2660ebf43364554",
        "development",
        _WEB,
    ),
    _table(
        "storm",
        "Storm_Ingestion_Activity/storm_data_normal.csv",
        "5895de349d849f4add1f1fdc86019dc28f7646ad793cb3d7335d56aaf955555f",
        "test",
        _STORM,
    ),
    _table(
        "antivirus",
        "Antivirus_Activity/preprocessed_1.csv",
        "3c2905219206bdec7413f8bea700fdfb3a2f17c38dfcb8def5660082e08c8bca",
        "test",
        _antivirus_server("Portal", "Chargement_portail")
        | _antivirus_server("VDI", "Chargement_IE"),
    ),
)
TABLES = {table.files[0].place: table for table in _SYSTEMS} | {
    table.files[0].place.replace(".csv", "/series"): replace(table, read=_with_time)
    for table in _SYSTEMS
}
