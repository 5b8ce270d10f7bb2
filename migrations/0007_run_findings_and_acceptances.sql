-- A run's findings are stored, and an acceptance lapses when its value changes.

create table store.run_findings (
    run integer not null,
    position integer not null,
    id varchar not null,
    check_id varchar not null,
    severity varchar not null,
    message varchar not null,
    variable varchar,
    area varchar,
    age varchar,
    year integer,
    bound varchar,
    category varchar,
    value double,
    expected double,
    fish double,
    areas varchar[] not null,
    subject varchar,
    detail varchar
);

create view run_findings as
select
    run, check_id as "check", severity, message, variable, area, age, year, bound, category,
    value, expected, fish, areas
from store.run_findings
where run = store.run_at(store.chosen_ref())
order by position;
comment on view run_findings is
'One row is a warning of the run reconstruction that made the estimates.';

-- One row is an acceptance that holds at a revision: it was not reverted, and its cell has had
-- the accepted value ever since.
create macro store.acceptances_at(upto) as table
with latest as (
    select *
    from store.acceptances
    where revision <= upto
    qualify revision = max(revision) over (
        partition by variable, area, age, year, bound, category, value
    )
)

select a.variable, a.area, a.age, a.year, a.bound, a.category, a.value, a.reason, a.revision
from latest as a
join store.observations as o
    on o.variable = a.variable and o.area = a.area
    and o.age is not distinct from a.age and o.year is not distinct from a.year
    and o.bound is not distinct from a.bound and o.category is not distinct from a.category
where not a.withdrawn and o.revision <= upto
group by a.variable, a.area, a.age, a.year, a.bound, a.category, a.value, a.reason, a.revision
-- The cell's last other value, if it had one, was replaced by the time of the acceptance.
having max(o.id) filter (where o.value = a.value and o.revision <= a.revision)
    > coalesce(max(o.id) filter (where o.value is distinct from a.value), 0);

create or replace view acceptances as
select a.variable, a.area, a.age, a.year, a.bound, a.category, a.value, a.reason, a.revision, r.author
from store.acceptances_at(revision_at(store.chosen_ref())) as a
join store.revisions as r using (revision);
comment on view acceptances is
'One row is a value that the steward has recorded as right. It raises no warning until it changes.';
