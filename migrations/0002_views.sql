-- The public views and macros. Comments on their columns come from schemas/columns.py.
-- After `set variable salmondb_at = 'wgnas-2015'`, views show that release or revision.
create macro store.chosen_ref() as getvariable('salmondb_at');

create macro observations_at(ref) as table
select
    o.variable, o.area, o.age, o.year, o.value, o.missing, o.basis, o.revision,
    o.bound, o.category, o.printed, o.reason, s.file, o.sheet, o.cell, o.heading, s.submission
from store.observations_at(ref) as o
left join store.submissions as s using (submission);

create macro estimates_at(ref) as table
select
    quantity, area, age, year, mean, sd, log_mean, log_sd, q05, median, q95, basis, stale, run
from store.estimates_at(ref);

-- One row is one observation that differs between two releases or revisions.
create macro difference(old_ref, new_ref) as table
select
    c.variable, c.area, c.age, c.year, c.bound, c.category,
    case
        when c.old_basis is null then 'added'
        when c.new_basis is null then 'removed'
        when c.old_value is null and c.new_value is not null then 'added'
        when c.new_value is null and c.old_value is not null then 'removed'
        when c.old_value != c.new_value then 'changed'
        else 'relabelled'
    end as change,
    c.old_value,
    c.new_value,
    100 * (c.new_value - c.old_value) / nullif(abs(c.old_value), 0) as percent,
    c.old_missing,
    c.new_missing,
    c.old_basis,
    c.new_basis,
    c.revision,
    s.file,
    o.sheet,
    o.cell,
    coalesce(
        (
            select string_agg(n.note, ' ' order by n.cell)
            from store.notes as n
            where n.revision = o.revision and n.file = s.file
                and n.sheet is not distinct from o.sheet and n.year is not distinct from o.year
        ),
        o.reason
    ) as note
from store.changes(revision_at(old_ref), revision_at(new_ref)) as c
left join store.observations as o on o.id = c.new_id
left join store.submissions as s on s.submission = o.submission;

create view observations as
select
    variable, area, age, year, value, missing, basis, revision,
    bound, category, printed, reason, file, sheet, cell, heading, submission
from observations_at(store.chosen_ref());
comment on view observations is
'One row is one input: a value, or the reason for having none, and where it came from.';

create view estimates as
select
    quantity, area, age, year, mean, sd, log_mean, log_sd, q05, median, q95, basis, stale, run
from estimates_at(store.chosen_ref());
comment on view estimates is
'One row is one result of the run reconstruction. Totals have rows of their own: do not sum areas of different kinds.';

create view areas as
select
    code as area, name, kind, parent, complex, country, management_unit, reporter, stock_units,
    position
from store.areas
order by position;
comment on view areas is 'One row is one stock unit, fishing area, country, complex or fishery.';

create view variables as
select name as variable, meaning, unit, minimum, maximum, kind
from store.variables;
comment on view variables is
'One row is one variable that can be loaded, or one quantity that is estimated.';

create view arrays as
select contract, name, meaning, unit, dimensions from store.arrays;
comment on view arrays is 'One row is one array of a contract. Select it as contract.name.';

create view returns as
select e.area, a.kind, e.age, e.year, e.mean, e.sd, e.q05, e.median, e.q95, e.basis, e.stale
from estimates as e
join store.areas as a on a.code = e.area
where e.quantity = 'returns'
order by a.position, e.age, e.year;
comment on view returns is
'One row is the estimated returns of one area, age and year, in fish. In NAC, 2SW is part of large.';

create view spawners as
select e.area, a.kind, e.age, e.year, e.mean, e.sd, e.q05, e.median, e.q95, e.basis, e.stale
from estimates as e
join store.areas as a on a.code = e.area
where e.quantity = 'spawners'
order by a.position, e.age, e.year;
comment on view spawners is
'One row is the estimated spawners of one area, age and year, in fish. In NAC, 2SW is part of large.';

create view catches as
select
    case e.quantity
        when 'homewater_catch' then 'homewaters'
        when 'delayed_catch' then 'homewaters, delayed spawners'
        when 'faroes_catch' then 'Faroes'
        when 'greenland_catch' then 'West Greenland'
        else 'Newfoundland and Labrador'
    end as fishery,
    e.quantity, e.area, a.kind, e.age, e.year, e.mean, e.sd, e.q05, e.median, e.q95, e.basis, e.stale
from estimates as e
join store.areas as a on a.code = e.area
where case
    when e.quantity = 'homewater_catch' then a.kind = 'stock_unit' and e.age != '2SW'
    when e.quantity in ('faroes_catch', 'greenland_catch') then e.area in ('NAC', 'NEC')
    else e.quantity in (
        'delayed_catch', 'newfoundland_catch', 'labrador_origin_catch', 'other_origin_catch',
        'non_maturing_catch'
    )
end
order by fishery, e.quantity, a.position, e.age, e.year;
comment on view catches is
'One row is an estimated catch in fish, unreported fish included, by area of origin. No fish is in two rows, so means can be summed.';

create view revisions as
select r.revision, r.created_at, r.author, r.action, r.message, r.reverts,
    coalesce(o.cells, 0) as cells, r.hash
from store.revisions as r
left join (select revision, count(*) as cells from store.observations group by revision) as o
    using (revision)
where r.revision <= revision_at(store.chosen_ref())
order by r.revision;
comment on view revisions is 'One row is one accepted change to the warehouse.';

create view releases as
select r.name, r.revision, r.run, u.seed, r.created_at, r.author, r.message, r.hash
from store.releases as r
left join store.runs as u using (run)
where r.revision <= revision_at(store.chosen_ref())
order by r.revision, r.created_at;
comment on view releases is 'One row is a permanent name for a revision and its estimates.';

create view runs as
select run, revision, created_at, author, seed, draws, software
from store.runs
where revision <= revision_at(store.chosen_ref())
order by run;
comment on view runs is 'One row is one stored run reconstruction.';

create view submissions as
select s.submission, s.revision, s.file, s.sha256, octet_length(o.content) as bytes
from store.submissions as s
left join store.originals as o using (sha256)
where s.revision <= revision_at(store.chosen_ref())
order by s.submission;
comment on view submissions is 'One row is one file that was loaded. Its bytes are kept.';

create view contributions as
select o.revision, o.area, s.file, count(*) as cells
from store.observations as o
left join store.submissions as s using (submission)
where o.revision <= revision_at(store.chosen_ref())
group by o.revision, o.area, s.file;
comment on view contributions is 'One row is what one revision changed in one area, from one file.';

create view notes as
select revision, area, year, note, file, sheet, cell
from store.notes
where revision <= revision_at(store.chosen_ref());
comment on view notes is 'One row is a remark that a provider wrote beside a year''s values.';

create view acceptances as
with standing as (
    select *
    from store.acceptances
    where revision <= revision_at(store.chosen_ref())
    qualify revision = max(revision) over (
        partition by variable, area, age, year, bound, category, value
    )
)

select a.variable, a.area, a.age, a.year, a.bound, a.category, a.value, a.reason, a.revision, r.author
from standing as a
join store.revisions as r using (revision)
where not a.withdrawn;
comment on view acceptances is
'One row is a value that the steward has recorded as right. It raises no warning.';

create view findings as
select
    f.revision, f.release, f.check_id as "check", f.severity, f.message, f.file, f.sheet, f.cell,
    f.heading, f.variable, f.area, f.age, f.year, f.bound, f.category, f.value, f.expected, f.fish,
    a.reason is not null as accepted
from store.findings as f
left join acceptances as a
    on a.variable = f.variable and a.area = f.area and a.value = f.value
    and a.age is not distinct from f.age and a.year is not distinct from f.year
    and a.bound is not distinct from f.bound and a.category is not distinct from f.category
where f.revision <= revision_at(store.chosen_ref());
comment on view findings is 'One row is a warning that was recorded with a load or a release.';

create view coverage as
with submitted as (
    select a.reporter as area, o.year, count(*) as cells, max(store.distrust(o.basis)) as distrust
    from store.observations_at(store.chosen_ref()) as o
    join store.areas as a on a.code = o.area
    join store.variables as v on v.name = o.variable
    where o.value is not null and o.year is not null and (v.reconstruction or v.name like 'log\_%' escape '\')
    group by a.reporter, o.year
),

years as (select unnest(range(min(year), max(year) + 1))::integer as year from submitted)

select
    a.code as area,
    years.year,
    case when s.cells is null then 'missing' else store.basis(s.distrust) end as status,
    coalesce(s.cells, 0) as cells
from store.areas as a
cross join years
left join submitted as s on s.area = a.code and s.year = years.year
where a.kind in ('stock_unit', 'fishery') and a.reporter = a.code
order by a.position, years.year;
comment on view coverage is
'One row is one stock unit or fishery in one year: missing, or the least trusted basis of its inputs.';
