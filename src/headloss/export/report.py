"""The test report, as PDF: what it says, and in what order. `pages` gives it its look."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from headloss.analysis import Source
from headloss.analysis.text import equation_block, excluded_block
from headloss.blocks import Block
from headloss.charts import Chart
from headloss.export import pages, provenance
from headloss.export.figures import drawing
from headloss.export.mathematics import legend, typeset
from headloss.export.pages import Flowable, Piece, paragraph, table
from headloss.export.statement import equations, made_by, simulated_notice, specimens
from headloss.export.subject import Subject
from headloss.export.text import warnings_blocks
from headloss.i18n import _
from headloss.sessions import Session, summary


def write_report(path: Path, subject: Subject) -> None:
    subject.find()
    title = _("Test report {id}", id=_identifier(subject.source))
    alert = _("SIMULATED DATA") if subject.simulated else ""
    with drawing():
        story = [*_title(subject), *_sections(subject), *_ending(subject.source)]
        pages.build(path, story, title=title, alert=alert, footer=made_by())


def _identifier(source: Source) -> str:
    """A session's own, or one that follows from the data."""
    if len(source.parts) == len(source.sessions) == 1:
        return source.sessions[0].header.id
    checksums = "".join(map(provenance.checksum, source.parts))
    return hashlib.sha256(checksums.encode()).hexdigest()[:16]


def _detail(source: Source, key: str) -> str:
    found = (session.header.details.get(key) for session in source.sessions)
    return ", ".join(dict.fromkeys(filter(None, found)))


def _title(subject: Subject) -> Iterator[Flowable]:
    source = subject.source
    if laboratory := _detail(source, "report.laboratory"):
        yield paragraph(laboratory, "subtitle")
    yield paragraph(_("Test report"), "title")
    protocols = dict.fromkeys(summary.protocol_name(s.header.protocol) for s in source.sessions)
    files = ", ".join(map(provenance.file_name, source.parts))
    yield paragraph(
        f"{', '.join(protocols)}: {specimens(source)}" if protocols else files, "subtitle"
    )
    yield pages.rule(1.5)
    if subject.simulated:
        yield paragraph(simulated_notice(), "alert")


def _sections(subject: Subject) -> Iterator[Flowable]:
    source, figures = subject.source, count(1)

    def figure(chart: Chart, height: float) -> Piece:
        caption = _("Figure {number}. {title}", number=next(figures), title=chart.title)
        return pages.figure(chart, caption, height)

    items = [provenance.labelled(provenance.item_block(p), p, source) for p in source.parts]
    sections = {
        _("Item tested"): [*map(table, items)],
        _("Result"): [*_result(subject), *(figure(chart, 3.4) for chart in subject.charts[:1])],
        _("Method and instruments"): _of_each_session(source, _method),
        _("Measurements"): [*_of_each_session(source, provenance.steps_blocks), *_points(subject)],
        _("Analysis"): [
            *map(table, subject.details),
            *(figure(chart, 2.7) for chart in subject.charts[1:]),
        ],
        _("Warnings, exclusions and notes"): _remarks(subject),
        _("Traceability"): [table(provenance.trace_block(source, subject.options))],
    }
    filled = ((name, pieces) for name, pieces in sections.items() if pieces)
    for number, (name, (first, *others)) in enumerate(filled, 1):
        for piece in (
            first.under(paragraph(f"{number}. {name}", "section"), pages.rule()),
            *others,
        ):
            yield from piece.flowables()


def _result(subject: Subject) -> Iterator[Piece]:
    for name, analysis in equations(subject.analysis) if subject.analysis else ():
        head = [paragraph(name, "heading")] if name else []
        notes = tuple(legend(analysis.fit))
        block = replace(equation_block(analysis), title="", notes=notes)
        yield table(block).under(*head, *pages.mathematics(typeset(analysis.fit)))


def _of_each_session(source: Source, describe: Callable[[Session], list[Block]]) -> list[Piece]:
    return [
        table(provenance.labelled(block, part, source))
        for part in source.parts
        if part.session
        for block in describe(part.session)
        if block.rows
    ]


def _method(session: Session) -> list[Block]:
    return [provenance.method_block(session), summary.instruments_block(session.header)]


def _points(subject: Subject) -> list[Piece]:
    options, source = subject.options, subject.source
    changed = options.derive or options.subtract or options.x_unit or options.y_unit
    if subject.analysis and (changed or len(source.sessions) < len(source.parts)):
        return [table(provenance.points_block(subject.analysis))]
    return []


def _remarks(subject: Subject) -> list[Piece]:
    excluded = subject.analysis and excluded_block(subject.analysis)
    pieces = [*map(table, warnings_blocks(subject)), *([table(excluded)] if excluded else [])]
    pieces += _of_each_session(subject.source, lambda session: [summary.log_block(session)])
    return pieces or [Piece([], [paragraph(_("There are none."))])]


def _ending(source: Source) -> list[Flowable]:
    roles = {_("Operator"): "report.operator", _("Authorised by"): "report.authorised_by"}
    signatures = pages.signatures({role: _detail(source, key) for role, key in roles.items()})
    scope = paragraph(_("The results relate only to the item tested, within the range stated."))
    return Piece(
        [scope], [signatures, pages.rule(), paragraph(_("End of report."), "note")]
    ).flowables()
