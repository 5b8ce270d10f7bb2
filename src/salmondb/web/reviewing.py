"""Submissions' files are read in worker processes. The pages and the JSON API both come here."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fastapi import UploadFile

from salmondb.api.office import Review
from salmondb.schemas.findings import UsageError
from salmondb.web.settings import UPLOAD, UPLOAD_FILES
from salmondb.web.visit import Visit

if TYPE_CHECKING:
    from salmondb.schemas.office import Submission

Files = Sequence[tuple[str, bytes]]


def uploaded(files: Sequence[UploadFile] | None) -> Files:
    chosen = [file for file in files or () if file.filename]
    if not 0 < len(chosen) <= UPLOAD_FILES:
        raise UsageError(f"Choose at least one file, and at most {UPLOAD_FILES}.")
    return [(file.filename or "", file.file.read()) for file in chosen]


def submit(visit: Visit, files: Files, **options: Any) -> Review:
    site, state = visit.site, visit.site.views.state()
    seen = site.uploads.run(UPLOAD, visit.office.submit, files, **options)
    site.previews.put((seen.submission.id, state), seen.preview)
    return seen


def review(visit: Visit, id: int) -> Review:
    """A preview is worked out again only when the warehouse has changed."""
    site, office = visit.site, visit.office
    office.submission(id)  # refuses another provider's, whose preview may be remembered
    preview = site.previews.get(
        (id, site.views.state()), lambda: site.uploads.run(UPLOAD, office.review, id).preview
    )
    return Review(office.submission(id), preview)


def send(visit: Visit, id: int, message: str | None, answers: dict[str, str]) -> "Submission":
    return visit.site.uploads.run(UPLOAD, visit.office.send, id, message=message, answers=answers)


def accept(visit: Visit, id: int, preview: str) -> "Submission":
    return visit.site.uploads.run(UPLOAD, visit.office.accept, id, preview)
