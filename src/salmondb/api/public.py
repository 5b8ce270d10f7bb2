"""What `salmondb` exports, gathered from where each is defined."""

from salmondb.api import Warehouse as Warehouse
from salmondb.schemas.checks.readiness import Readiness as Readiness
from salmondb.schemas.checks.schema import observation_schema as observation_schema
from salmondb.schemas.receipts import Quote as Quote
from salmondb.schemas.receipts import Receipt as Receipt
from salmondb.workflows.amendments import Accepted as Accepted
from salmondb.workflows.amendments import Amended as Amended
from salmondb.workflows.amendments import Declared as Declared
from salmondb.workflows.analysis.advice import Advice as Advice
from salmondb.workflows.analysis.compare import Comparison as Comparison
from salmondb.workflows.analysis.fitting import Fitted as Fitted
from salmondb.workflows.analysis.indicators import Indicators as Indicators
from salmondb.workflows.analysis.retrospective import Retrospective as Retrospective
from salmondb.workflows.assessment.assessing import Assessment as Assessment
from salmondb.workflows.assessment.clock import AssessmentProgress as AssessmentProgress
from salmondb.workflows.audit import Audit as Audit
from salmondb.workflows.explanation import Explanation as Explanation
from salmondb.workflows.exports import Exported as Exported
from salmondb.workflows.history import Difference as Difference
from salmondb.workflows.impact import Impact as Impact
from salmondb.workflows.loading import Checked as Checked
from salmondb.workflows.loading import Loaded as Loaded
from salmondb.workflows.reconstruction import Reconstructed as Reconstructed
from salmondb.workflows.releases import Released as Released
from salmondb.workflows.releases import Verified as Verified
from salmondb.workflows.starting import Demo as Demo
