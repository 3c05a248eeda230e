# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving process: it does one order, and tells the station how it goes."""

import logging
from contextlib import ExitStack, suppress
from dataclasses import replace
from multiprocessing.connection import Connection

from ...base.errors import Failure, InputError, describe
from ...reception.live import LiveReception
from ...transmission.uplink import UplinkSender
from .archive import free_gb
from .worker import Order, Progress

log = logging.getLogger(__name__)

RECORDING_FORMAT = "cs16"  # all that a radio's converter gives


class _Forward(logging.Handler):
    """Its lock also keeps the other messages whole, since blocks log from their own threads."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        self.send((record.levelno, record.getMessage()))

    def send(self, message: object) -> None:
        assert self.lock
        with self.lock, suppress(OSError):  # a station that was killed shows as a stop request
            self._pipe.send(message)


def serve(descriptor: int) -> None:
    """Sends progress and log lines, and last an error or None."""
    pipe = Connection(descriptor)
    station = _Forward(pipe)
    logging.getLogger("gnuradio.skystation").addHandler(station)
    try:
        _receive(pipe.recv(), pipe, station)
    except (InputError, Failure) as error:
        station.send(error)
    except Exception as error:
        station.send(Failure(describe(error) if isinstance(error, OSError) else repr(error)))
    else:
        station.send(None)


def _receive(order: Order, pipe: Connection, station: _Forward) -> None:
    live = _open(order)
    if order.recording:
        try:
            live.record(order.recording, RECORDING_FORMAT)
        except (InputError, Failure) as error:
            log.warning("%s; going on without a recording", error)
    spectra = live.watch(order.waterfalls) if order.waterfalls else None
    with ExitStack() as stack:
        sender = None
        if order.job.uplink and live.radio.sink:
            try:
                sender = stack.enter_context(UplinkSender(live.radio, order.job.uplink, order.path))
            except InputError as error:  # the radio's rate does not suit the mode, say
                log.warning("%s; receiving without the uplink", error)
        for heard in live.run(lambda: _obey(pipe, sender)):
            _mind_the_disk(order, live)
            status = live.source.status()
            listened_s = status.samples / live.radio.sample_rate_hz
            station.send(
                Progress(
                    heard,
                    status.time_s,
                    listened_s,
                    status.level_dbfs,
                    status.overflows,
                    _is_recording(live),
                    spectra.take(status.time_s - listened_s) if spectra else (),
                    live.has_had_signal,
                    sender.state() if sender and listened_s else None,
                )
            )


def _open(order: Order) -> LiveReception:
    """A transmitter that cannot be had must not cost the pass."""
    if order.simulated and order.path:
        from .simulated_radio import open_simulated_radio

        radio = open_simulated_radio(order.job, order.simulated, order.path)
        return LiveReception(order.job, radio)
    try:
        return LiveReception(order.job)
    except (InputError, Failure) as error:
        if not order.job.uplink:
            raise
        problem = str(error)
    live = LiveReception(replace(order.job, uplink=None))
    log.warning("%s; receiving without the uplink", problem)
    return live


def _obey(pipe: Connection, sender: UplinkSender | None) -> bool:
    """Sends the bursts that the station has handed over, and tells whether to stop."""
    try:
        while pipe.poll():
            if (burst := pipe.recv()) is None:
                return True
            if sender:
                sender.send(burst)
    except (EOFError, OSError):  # the station was killed
        return True
    return False


def _mind_the_disk(order: Order, live: LiveReception) -> None:
    if order.recording and _is_recording(live) and free_gb(order.recording) < order.min_free_gb:
        log.warning("under %g GB are free, so the recording ends here", order.min_free_gb)
        live.recorder.finish()


def _is_recording(live: LiveReception) -> bool:
    return bool(live.recorder and live.recorder.is_recording)
