-- Reference points gain the loaded natural mortality, a complex's own limit, and the interval of
-- a hockey stick.

-- One row is the latest natural mortality of one continent. Releases of format 6 were made with
-- 0.03 whatever was loaded, so they read revision 0, which has no values.
create macro store.reserve_mortality(ref) as table
select continent = 'NAC' as in_nac, mean, mean_distrust as distrust
from store.mortality_at(
    case when ref::varchar in (select name from store.format_6_releases) then '0' else ref::varchar end,
    null
);

-- The reference points in which a complex's limit is the sum of its members'.
-- amend reference_points_at as store.summed_reference_points
--   replace: exp(0.03 * t.months)
--   with:    exp(m.mean * t.months)
--   replace: greatest(f.distrust, t.distrust, o.distrust)
--   with:    greatest(f.distrust, t.distrust, o.distrust, m.distrust)
--   replace: left join timing as t
--   with:    join store.reserve_mortality((select point from given)) as m on m.in_nac = (f.complex = 'NAC')
--            left join timing as t

-- One row is one area's limit in eggs, or in spawners of one sea age.
create or replace macro reference_points_at(ref) as table
with passed as (select ref::varchar as point),

sums as (select * from store.summed_reference_points(ref))

select * from query($$
with summed as materialized (select * from sums),

places as materialized (select * from store.areas_at((select point from passed))),

loaded as materialized (
    select area, case variable when 'cons_lim' then 'eggs' else age end as age, value, basis
    from store.observations_at((select point from passed))
    where value is not null and variable in ('conservation_limit', 'cons_lim')
),

-- One row is one unit's hockey stick, with its interval as multiples of its break point.
sticks as (
    select
        area as unit,
        nullif(max(mean) filter (where quantity = 'egg_limit'), 0) as break_point,
        max(mean) filter (where quantity = 'egg_limit_low') / break_point as low,
        max(mean) filter (where quantity = 'egg_limit_high') / break_point as high,
        max(mean) filter (where quantity = 'egg_limit_identified') = 1 as identified
    from store.estimates
    where run = store.run_at((select point from passed)) and starts_with(quantity, 'egg_limit')
    group by area
),

loaded_ages as (
    select u.code as unit, list(l.age) as ages
    from places as u
    join loaded as l on l.area in (u.code, u.management_unit)
    where u.kind = 'stock_unit'
    group by u.code
),

-- One row is one unit's limit, and whether a hockey stick sets it. Eggs that mix a stick with one
-- loaded sea age have no interval.
unit_limits as (
    select
        s.area as unit,
        s.age,
        coalesce(l.ages, []) as given_ages,
        k.unit is not null and not list_contains(given_ages, 'eggs') and case s.age
            when 'eggs' then not list_has_all(given_ages, ['1SW', 'MSW'])
            else not list_contains(given_ages, s.age)
        end as from_stick,
        from_stick and s.age = 'eggs' and len(given_ages) > 0 as mixed,
        s.conservation_limit * case when mixed then null when from_stick then k.low else 1 end as low,
        s.conservation_limit * case when mixed then null when from_stick then k.high else 1 end as high,
        k.identified
    from summed as s
    left join sticks as k on k.unit = s.area
    left join loaded_ages as l on l.unit = s.area
),

-- An area's interval adds up its units' ends.
intervals as (
    select
        a.code as area,
        u.age,
        case when count(u.low) = len(a.stock_units) then sum(u.low) end as low,
        case when count(u.high) = len(a.stock_units) then sum(u.high) end as high,
        bool_and(u.identified) filter (where u.from_stick) as identified
    from places as a
    join unit_limits as u on list_contains(a.stock_units, u.unit)
    group by a.code, a.stock_units, u.age
    having bool_or(u.from_stick)
),

complex_limits as (
    select * from loaded where area in (select code from places where kind = 'complex')
)

-- A complex's own limit wins over the sum, and its reserve is raised as the sum's is.
select
    area,
    age,
    coalesce(own.value, s.conservation_limit) as conservation_limit,
    s.spawner_escapement_reserve * coalesce(own.value / nullif(s.conservation_limit, 0), 1)
        as spawner_escapement_reserve,
    coalesce(own.value, s.objective) as objective,
    own.value is null and s.derived as derived,
    store.basis(greatest(
        store.distrust(own.basis),
        case when own.value is null or not s.derived then store.distrust(s.basis) end
    )) as basis,
    case when s.area is null then false else s.stale end as stale,
    case when own.value is null then i.low end as limit_low,
    case when own.value is null then i.high end as limit_high,
    case when own.value is null then i.identified end as identified
from summed as s
full join complex_limits as own using (area, age)
left join intervals as i using (area, age)
join places as a on a.code = area
order by a.position, age
$$);

-- amend stock_status_at
--   replace: s.stale or r.stale as stale
--   with:    s.stale or r.stale as stale, r.limit_low, r.limit_high, r.identified

-- amend reference_points
--   replace: basis, stale
--   with:    basis, stale, limit_low, limit_high, identified
comment on view reference_points is
'One row is one area''s conservation limit, in eggs or in fish of one sea age. Totals have rows of their own.';

-- amend stock_status
--   replace: basis, stale
--   with:    basis, stale, limit_low, limit_high, identified
comment on view stock_status is
'One row is one area''s spawners of one sea age in one year, classed against today''s conservation limit.';
