# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's loop: wait for a slot, attend it, and log it, whatever fails meanwhile."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ...base.errors import InputError
from ...base.units import format_hz, format_time, parse_time
from ...config.file import Config
from ...config.outputs import OutputSettings
from ...config.station import Downlink, WsprWatch
from ...devices.following import Follower
from ...orbit.senders import Judge
from ...orbit.watch import look_through
from ...outputs import Output, open_outputs
from ...outputs.feeds import open_feeds
from ...reception.job import Job
from ...results.heard import Heard
from .archive import Archive
from .commanding import Commander
from .feeds import OwnFeed
from .ledger import Ledger, settle_leftovers
from .mission import Mission
from .planner import Planner
from .refresher import Refresher
from .rehearsal import SIMULATED, Rehearsal
from .schedule import LEAD_S, LEAST_LEFT_S
from .slots import Conflict, Slot, Visit
from .tally import Tally
from .worker import Order, Progress, Worker

log = logging.getLogger(__name__)

TICK_S = 0.25
REPLAN_S = 3600
FIRST_RETRY_S, LONGEST_RETRY_S = 1, 20
OVERRUN_S = 30


class Clock:
    """The system's. Tests have one that goes by the samples, and skips every wait."""

    def now_s(self) -> float:
        return time.time()

    def sleep(self, duration_s: float) -> None:
        time.sleep(duration_s)


class Service:
    """`slots`, `lost`, `tally` and `progress` show its state; the last two only in a slot."""

    def __init__(
        self, config: Config, clock: Clock | None = None, rehearsal: Rehearsal | None = None
    ) -> None:
        self._is_on_bench = bool(rehearsal and rehearsal.is_on_bench)
        self._is_simulated = bool(rehearsal) and not self._is_on_bench
        self._planner = Planner(config)
        duties: list[Downlink | WsprWatch | None] = [*config.satellites, config.wspr]
        has_radio = config.radio.device or all(one.radio.device for one in duties if one)
        if not has_radio and not self._is_simulated:
            raise InputError("which radio? Set `radio` in the configuration")
        self.config, self.clock = config, clock or Clock()
        self.archive = Archive(config.storage, SIMULATED if rehearsal else None)
        self._mission = Mission(config, self.archive)
        self.commander = Commander(config, self.clock.now_s, self.archive)
        self.follower = Follower(config.rotator, config.rig, self.clock.now_s)
        self._refresher = Refresher(config.update_elements)
        self._judge = Judge()
        self.slots: list[Slot] = []
        self.lost: list[Conflict] = []
        self._sounds: Path | None = None
        self._aimed_at: Visit | None = None
        self.tally: Tally | None = None
        self.progress: Progress | None = None

    def run(self, should_stop: Callable[[], bool], *more_outputs: Output) -> None:
        """Calls `should_stop` several times a second. Outputs get only what has been logged."""
        self._should_stop, folder = should_stop, self.archive.folder
        usual = OutputSettings(pictures=folder / "pictures", sounds=folder / "audio")
        if self.config.wspr:
            usual = replace(
                usual, all_wspr=folder / "ALL_WSPR.TXT", call_signs=folder / "hashtable.txt"
            )
        decoders = {one.name: one.telemetry for one in self.config.satellites if one.telemetry}
        decoders |= {
            str(satellite.number): one.telemetry
            for one, satellite in self._planner.wanted
            if one.telemetry
        }
        settings = usual.changed_by(self.config.outputs)
        self._sounds = settings.clips_folder
        self._feeds = [
            OwnFeed(downlink, feed)
            for downlink in self.config.satellites
            for feed in open_feeds(downlink.feeds, settings.keep_repaired)
        ]
        outputs = *more_outputs, *self.commander.ports, *self._feeds
        self._outputs = open_outputs(settings, *outputs, decoders=decoders)
        with self._outputs, closing(self.archive), self._mission, self.follower:
            if sky := self._planner.sky():
                settle_leftovers(self.archive, self._outputs, sky, self._judge)
            announced = None
            while not should_stop():
                now_s = self.clock.now_s()
                plan = self._planner.plan(now_s)
                self.slots, self.lost = plan.slots, plan.lost
                self._mission.announce(plan)
                if (news := _describe_next(self.slots, now_s)) != announced:
                    log.info("%s", announced := news)
                self._aim()
                if self.slots and self.slots[0].start_s - LEAD_S < now_s + REPLAN_S:
                    self._wait_until(self.slots[0].start_s - LEAD_S)
                    self._attend(self.slots.pop(0))
                else:
                    self._wait_until(now_s + REPLAN_S / 2)
                self._planner.reload()

    def _aim(self) -> None:
        """Tells the rotator and the rig of the pass to follow, which they get ready for in time."""
        now_s = self.clock.now_s()
        slots = [self.tally.slot, *self.slots] if self.tally else self.slots
        ahead = (visit for slot in slots for visit in slot.visits if visit.end_s > now_s)
        # Of those under way, the first has precedence.
        visit = min(ahead, key=lambda visit: max(visit.start_s, now_s), default=None)
        if visit is not self._aimed_at:
            self._aimed_at = visit
            if visit and self.config.station:
                span_s = visit.start_s, visit.end_s
                seen = look_through(visit.overpass.satellite, self.config.station, *span_s)
                self.follower.follow(seen, visit.downlink.frequency_hz)
            else:
                self.follower.follow(None)

    def _wait_until(self, time_s: float) -> None:
        """Or until the clock is set back, as a first fix from the network may do."""
        longest_s = time_s - self.clock.now_s() + REPLAN_S
        while not self._should_stop() and 0 < (left_s := time_s - self.clock.now_s()) < longest_s:
            self._tick()
            self.clock.sleep(min(left_s, TICK_S))

    def _tick(self) -> None:
        self.archive.flush()
        self._refresher.poll()
        self._aim()
        self.commander.step()
        steering = self.follower.steering
        if self.tally and steering and steering.problem:
            self.tally.note(steering.problem)
        if self.tally:
            self.archive.checkpoint(self.tally.as_json(self.clock.now_s()))
        self._mission.show(self.clock.now_s(), self.tally, self.progress, steering)

    def _is_open(self, slot: Slot) -> bool:
        is_due = slot.start_s - 2 * LEAD_S < self.clock.now_s() < slot.end_s - LEAST_LEFT_S
        return is_due and not self._should_stop()

    def _attend(self, slot: Slot) -> None:
        if not self._is_open(slot):
            return
        log.info(
            "%s: listening on %s until %s", slot.name, format_hz(slot.centre_hz), _when(slot.end_s)
        )
        for conflict in self.lost:
            if conflict.visit.start_s < slot.end_s and conflict.visit.end_s > slot.start_s:
                log.warning("%s", conflict)
        self.tally = tally = Tally(slot)
        self.commander.attend(slot)
        for feed in self._feeds:
            feed.attend(slot)
        # A satellite on the bench has no Doppler shift by which to know it.
        sky = None if self._is_on_bench else self._planner.sky(slot)
        ledger = Ledger(self.archive, self._outputs, tally, sky, self._judge)
        delay_s = FIRST_RETRY_S
        while self._is_open(slot) and (error := self._listen(tally, ledger)):
            tally.radio_fault = str(error)
            if tally.note(error):
                log.warning("%s: %s", slot.name, error)
            # A setting that the radio refuses will be refused again.
            retry_s = slot.end_s if isinstance(error, InputError) else self.clock.now_s() + delay_s
            self._wait_until(min(retry_s, slot.end_s))
            delay_s = min(2 * delay_s, LONGEST_RETRY_S)
        ledger.settle()
        self.tally, steering = None, self.follower.steering
        for record in tally.as_json(self.clock.now_s() if self._should_stop() else None):
            if steering and "number" in record:
                span_s = (parse_time(str(record[end])).timestamp() for end in ("start", "end"))
                error_deg = steering.lag.worst_deg(*span_s)
                record["rotator_error_deg"] = error_deg and round(error_deg, 1)
            self.archive.log_pass(record)
        self._mission.conclude(tally, self.clock.now_s())
        who = f" ({ledger.senders})" if ledger.senders.is_mixed or slot.watches_all else ""
        who = who if tally.heard else ""
        log.info("%s: heard %d in %.0f s%s", slot.name, tally.heard, tally.listened_s, who)

    def _listen(self, tally: Tally, ledger: Ledger) -> Exception | None:
        """Until the slot ends or something fails. The radio is set up anew for each uplink."""
        commanded = self.commander.due_visit()
        while not (error := self._run_radio(tally, ledger, commanded)):
            before, commanded = commanded, self.commander.due_visit(commanded)
            if not commanded or commanded is before or not self._is_open(tally.slot):
                break
            log.info("the transmitter turns to %s", commanded.name)
        return error

    def _run_radio(self, tally: Tally, ledger: Ledger, commanded: Visit | None) -> Exception | None:
        recording = None
        if tally.slot.record:
            recording = self.archive.new_recording(tally.slot.name, self.clock.now_s())
        heard_before, had_signal = tally.heard, False
        try:
            worker = Worker(self._order(tally.slot, recording, commanded))
        except OSError as error:  # out of memory, say
            return error
        try:
            while not worker.has_ended:
                is_overdue = self.clock.now_s() > tally.slot.end_s + OVERRUN_S
                is_relieved = self.commander.due_visit(commanded) is not commanded
                if self._should_stop() or is_overdue or is_relieved:
                    worker.finish()
                if progress := worker.poll(TICK_S):
                    self._take(progress, tally, ledger)
                    had_signal = progress.has_had_signal
                    if progress.uplink and commanded:
                        state = progress.time_s, *progress.uplink
                        for frame in self.commander.follow(commanded, worker, *state):
                            self._outputs.write(self._marked(frame))
                self._tick()
        finally:
            worker.close()
            self.commander.close()
            self.progress = None
        had_signal |= tally.heard > heard_before
        if recording and self.archive.settle_recording(recording, had_signal):
            tally.recordings.append(recording.name)
        return worker.error

    def _order(self, slot: Slot, recording: Path | None, commanded: Visit | None) -> Order:
        job = Job(
            self.config.radio.changed_by(slot.radio),
            slot.centre_hz,
            tuple(replace(one, sounds=self._sounds) for one in slot.channels),
            slot.end_s,
            clock_offset_s=self.clock.now_s() - time.time(),
            uplink=commanded.downlink.uplink if commanded else None,
        )
        order = Order(job, recording, self.config.storage.min_free_gb, self._mission.spans(slot))
        if self._is_on_bench:
            unshifted = tuple(replace(channel, path=None) for channel in job.channels)
            return replace(order, job=replace(job, channels=unshifted))
        if self._is_simulated:
            return replace(order, path=slot.visits[0].path, simulated=slot.visits[0].downlink)
        return replace(order, path=commanded.path if commanded else None)

    def _marked(self, heard: Heard) -> Heard:
        return heard.noting(self.archive.marks)

    def _take(self, progress: Progress, tally: Tally, ledger: Ledger) -> None:
        before, self.progress = self.progress, progress
        tally.listened_s += progress.listened_s - (before.listened_s if before else 0)
        tally.overflows += progress.overflows - (before.overflows if before else 0)
        ledger.enter(
            [self._marked(one) for one in progress.heard if not self.commander.is_echo(one)]
        )
        ledger.settle(progress.time_s if progress.listened_s else 0)
        self._mission.take(tally.slot, progress.spectra)


def _when(time_s: float) -> str:
    return format_time(round(time_s))


def _describe_next(slots: Sequence[Slot], now_s: float) -> str:
    if not slots:
        return "no pass in the next 24 hours"
    when = f"at {_when(slots[0].start_s)}" if slots[0].start_s > now_s else "is up"
    return f"next: {slots[0].name} {when}"
