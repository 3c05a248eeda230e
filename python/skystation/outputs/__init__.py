# SPDX-License-Identifier: GPL-3.0-or-later
"""Where frames and spots go. Every command that receives shares this one list."""

from collections.abc import Mapping
from contextlib import ExitStack

from ..base.errors import InputError
from ..config.outputs import OutputSettings
from ..link.frame_files import KissFile, PcapFile
from ..products.files.layout import load_layouts
from .contents import Contents
from .dispatch import Annotator, Output, Outputs
from .feeds import open_feeds
from .files import FrameFileOutput, SpotFiles
from .media import MediaFiles
from .products import Products
from .publisher import Publisher

__all__ = ["Output", "Outputs", "open_outputs"]


def open_outputs(
    settings: OutputSettings, *more: Output, decoders: Mapping[str, str] | None = None
) -> Outputs:
    """Refuses at once a file or port that cannot be used. `decoders` is by satellite."""
    annotators: list[Annotator] = [Contents()]
    if settings.pictures:
        layouts = [one for source in settings.file_layouts for one in load_layouts(source)]
        annotators.append(Products(settings.pictures, layouts, settings.keep_repaired))
        annotators.append(MediaFiles(settings.pictures, settings.sounds or settings.pictures))
    elif settings.file_layouts:
        raise InputError("files have no folder to go in; give --pictures DIR too")
    annotators.append(SpotFiles(settings.all_wspr, settings.call_signs))
    interpreters: list[Annotator] = []
    outputs = list(more)
    if settings.telemetry or decoders:
        from .telemetry import Telemetry, TelemetryCsv

        interpreters.append(Telemetry(settings.telemetry, decoders or {}))
        if settings.telemetry_csv:
            outputs.append(TelemetryCsv(settings.telemetry_csv, settings.keep_repaired))
    elif settings.telemetry_csv:
        raise InputError("there are no values to write to CSV; give --telemetry NAME|FILE too")
    with ExitStack() as opened:
        for kind, path in (KissFile, settings.kiss_out), (PcapFile, settings.pcap_out):
            if path:
                outputs.append(FrameFileOutput(kind, path, settings.keep_repaired))
                opened.callback(outputs[-1].close)
        if settings.kiss_server:
            from .kiss_feed import KissFeed

            outputs.append(KissFeed(*settings.kiss_server, settings.keep_repaired))
            opened.callback(outputs[-1].close)
        for feed in open_feeds(settings, settings.keep_repaired):
            outputs.append(feed)
            opened.callback(feed.close)
        if settings.zmq_pub:
            outputs.append(Publisher(*settings.zmq_pub, settings.keep_repaired))
        opened.pop_all()
    return Outputs(annotators, outputs, interpreters)
