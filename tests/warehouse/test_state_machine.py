"""Random loads, withdrawals, reverts and releases, against a list of dictionaries."""

import shutil

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from salmondb import SalmonError, Warehouse
from support.stewardship import catches, standing

YEARS = st.integers(2000, 2002)


class Steward(RuleBasedStateMachine):
    def __init__(self, warehouse):
        super().__init__()
        self.warehouse = warehouse
        self.states = [{}]  # by revision: {year: (value, basis)}
        self.releases = {}

    def becomes(self, state, revision):
        if state == self.states[-1]:
            assert revision is None
        else:
            self.states.append(state)
            assert revision == len(self.states) - 1
        assert standing(self.warehouse, columns="value, basis") == state

    @rule(
        values=st.dictionaries(YEARS, st.sampled_from([0, 100, 110]), min_size=1),
        basis=st.sampled_from(["reported", "imputed"]),
    )
    def load(self, values, basis):
        state = dict(self.states[-1])
        for year, value in values.items():
            if basis == "reported" or state.get(year, (0, basis))[1] == basis:
                state[year] = value, basis
        loaded = self.warehouse.load(catches(self.warehouse, values), basis=basis)
        self.becomes(state, loaded.revision)

    @precondition(lambda self: self.states[-1])
    @rule(year=YEARS)
    def withdraw(self, year):
        def act():
            return self.warehouse.withdraw("declared_catch", area="FI", year=year, reason="slip")

        if year in self.states[-1]:
            self.becomes({y: v for y, v in self.states[-1].items() if y != year}, act().revision)
        else:
            with pytest.raises(SalmonError):
                act()

    @precondition(lambda self: len(self.states) > 1)
    @rule(data=st.data())
    def revert(self, data):
        revision = len(self.states) - data.draw(st.integers(1, len(self.states) - 1))
        before, after, now = self.states[revision - 1], self.states[revision], self.states[-1]
        touched = [year for year in before | after if before.get(year) != after.get(year)]
        if any(now.get(year) != after.get(year) for year in touched):
            with pytest.raises(SalmonError, match="cannot be reverted"):
                self.warehouse.revert(revision)
        else:
            state = now | {year: before.get(year) for year in touched}
            kept = {year: value for year, value in state.items() if value}
            self.becomes(kept, self.warehouse.revert(revision).revision)

    @precondition(lambda self: len(self.states) > 1 + 4 * len(self.releases))
    @rule()
    def release(self):
        name = f"r{len(self.releases)}"
        self.releases[name] = self.warehouse.release(name).revision
        assert self.releases[name] == len(self.states) - 1

    def teardown(self):
        for ref, revision in (*enumerate(range(len(self.states))), *self.releases.items()):
            assert standing(self.warehouse, ref, "value, basis") == self.states[revision]


@pytest.mark.slow
def test_the_warehouse_behaves_as_the_model_does(empty_file, tmp_path):
    run_state_machine_as_test(
        lambda: Steward(Warehouse(shutil.copy(empty_file, tmp_path / "machine.duckdb"))),
        settings=settings(max_examples=4, stateful_step_count=16, phases=[Phase.generate]),
    )
