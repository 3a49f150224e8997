"""What can be asked of an oracle. Each question has a module that declares it, and that knows no shape.

The stored macros, the compiled functions, the names that an oracle claims and the answers in Python all follow
from the declarations. A question's module imports its kernels on first use, because numba is slow to import.
"""

from ado_duck.questions.along import ALONG
from ado_duck.questions.declarations import Question
from ado_duck.questions.detour import DETOUR
from ado_duck.questions.distance import DISTANCE
from ado_duck.questions.label import LABEL
from ado_duck.questions.line import LINE
from ado_duck.questions.path import PATH
from ado_duck.questions.route import ROUTE
from ado_duck.questions.sets import MATRIX, NEAREST, WITHIN
from ado_duck.questions.snap import SNAP
from ado_duck.questions.travel import TRAVEL

QUESTIONS: dict[str, Question] = {
    question.name: question
    for question in (DISTANCE, LABEL, PATH, MATRIX, NEAREST, WITHIN, ALONG, ROUTE, LINE, SNAP, TRAVEL, DETOUR)
}
