-- Conservation limits, spawner escapement reserves and stock status (Stock Annex 3.1).
-- One row is one area's limit in eggs, or in spawners of one sea age. A loaded limit overrides a
-- derived one. Eggs and sea ages convert by the unit's last ten years of spawners.
create macro reference_points_at(ref) as table
with given as (select ref::varchar as point)

select * from query($$
with inputs as materialized (
    select variable, area, age, year, bound, value, store.distrust(basis) as distrust
    from store.observations_at((select point from given))
    where value is not null and variable in (
        'conservation_limit', 'cons_lim', 'objective_returns', 'objective_multiple',
        'objective_base_year', 'return_months', 'female_share', 'eggs_per_female'
    )
),

estimated as materialized (
    select
        quantity, area, year, mean, stale, store.distrust(basis) as distrust,
        case age when 'small' then '1SW' when 'large' then 'MSW' else age end as age
    from store.estimates_at((select point from given))
    where quantity in ('spawners', 'eggs', 'egg_limit', 'returns')
),

loaded as materialized (
    select area, case variable when 'cons_lim' then 'eggs' else age end as age, value, distrust
    from inputs
    where variable in ('conservation_limit', 'cons_lim')
),

units as materialized (
    select code as unit, country, management_unit, complex,
        count(*) over (partition by management_unit) as siblings
    from store.areas
    where kind = 'stock_unit'
),

recent_eggs as (
    select area as unit, year, mean as eggs, distrust, stale
    from estimated
    where quantity = 'eggs'
    qualify row_number() over (partition by area order by year desc) <= 10
),

-- A year's own value replaces one that holds in every year.
fecundity as (
    select r.unit, r.year, i.age, i.value
    from recent_eggs as r
    join inputs as i on i.area = r.unit and coalesce(i.year, r.year) = r.year
    where i.variable in ('female_share', 'eggs_per_female')
    qualify row_number() over (partition by r.unit, r.year, i.age, i.variable order by i.year nulls last) = 1
),

recent as materialized (
    select
        r.unit,
        s.age,
        sum(s.mean) / nullif(sum(r.eggs), 0) as spawners_per_egg,
        coalesce(sum(s.mean * f.eggs) / nullif(sum(s.mean), 0), avg(f.eggs)) as eggs_per_spawner,
        max(greatest(r.distrust, s.distrust)) as distrust,
        bool_or(r.stale or s.stale) as stale
    from recent_eggs as r
    join estimated as s on s.quantity = 'spawners' and s.area = r.unit and s.year = r.year
    left join (select unit, year, age, product(value) as eggs from fecundity group by all) as f
        on f.unit = r.unit and f.year = r.year and f.age = s.age
    group by r.unit, s.age
),

-- The hockey stick in NEAC, and the 2SW limit in NAC.
own_eggs as (
    select area as unit, mean as value, distrust, stale from estimated where quantity = 'egg_limit'
    union all
    select r.unit, l.value / nullif(r.spawners_per_egg, 0), greatest(l.distrust, r.distrust), r.stale
    from recent as r
    join loaded as l on l.area = r.unit and l.age = r.age
    join units as u on u.unit = r.unit
    where r.age = '2SW' and u.complex = 'NAC'
),

-- Here and below, a country's loaded limit is shared among its units in proportion to their own.
target_eggs as materialized (
    select
        u.unit,
        l.value is not null as is_loaded,
        case
            when l.value is null then o.value
            when u.siblings = 1 then l.value
            when count(o.value) over country = u.siblings then l.value * o.value / sum(o.value) over country
        end as value,
        case when l.value is not null and u.siblings = 1 then l.distrust else greatest(l.distrust, o.distrust) end as distrust,
        coalesce(o.stale, false) and (l.value is null or u.siblings > 1) as stale
    from units as u
    left join own_eggs as o on o.unit = u.unit
    left join loaded as l on l.area = u.management_unit and l.age = 'eggs'
    window country as (partition by u.management_unit)
),

own_fish as (
    select
        u.*,
        a.age,
        coalesce(l.value, t.value * r.spawners_per_egg) as value,
        l.value is null as derived,
        coalesce(l.distrust, greatest(t.distrust, r.distrust)) as distrust,
        l.value is null and (t.stale or r.stale) as stale
    from units as u
    cross join (values ('1SW'), ('MSW'), ('2SW')) as a (age)
    join target_eggs as t on t.unit = u.unit
    left join recent as r on r.unit = u.unit and r.age = a.age
    left join loaded as l on l.area = u.unit and l.age = a.age
),

unit_fish as materialized (
    select f.* replace (
        case
            when l.value is null or not f.derived then f.value
            when count(f.value) over country = f.siblings then
                greatest(l.value - sum(case when f.derived then 0 else f.value end) over country, 0)
                * f.value / sum(case when f.derived then f.value end) over country
        end as value,
        case when f.derived then greatest(f.distrust, l.distrust) else f.distrust end as distrust
    )
    from own_fish as f
    left join loaded as l on l.area = f.management_unit and l.age = f.age
    window country as (partition by f.management_unit, f.age)
),

laid as (
    select
        f.unit,
        sum(f.value * r.eggs_per_spawner) as value,
        max(greatest(f.distrust, r.distrust)) as distrust,
        bool_or(f.stale or r.stale) as stale
    from unit_fish as f
    join recent as r on r.unit = f.unit and r.age = f.age
    where f.age != '2SW'
    group by f.unit
    having count(f.value * r.eggs_per_spawner) = 2
),

-- From the date of PFA to return: 1 January in NEAC, and 1 August for NAC's 2SW fish.
timing as (
    select u.unit, i.age, i.value + case i.age when 'MSW' then 12 else 0 end as months, i.distrust
    from units as u
    join inputs as i on i.variable = 'return_months' and i.area in (u.unit, u.country)
    qualify row_number() over (partition by u.unit, i.age order by i.area != u.unit) = 1
    union all
    select unit, '2SW', 11, 1 from units where complex = 'NAC'
),

base_returns as (
    select
        b.area,
        case when count(e.mean) = b.closing - b.opening + 1 then avg(e.mean) end as value,
        greatest(max(e.distrust), b.distrust) as distrust,
        bool_or(e.stale) as stale
    from (
        select area, max(distrust) as distrust,
            min(value) filter (where bound = 'min') as opening,
            max(value) filter (where bound = 'max') as closing
        from inputs
        where variable = 'objective_base_year'
        group by area
    ) as b
    join estimated as e
        on e.quantity = 'returns' and e.area = b.area and e.age = '2SW'
        and e.year between b.opening and b.closing
    group by b.area, b.opening, b.closing, b.distrust
),

-- An objective that cannot be worked out is null; the limit never stands in for it.
objectives as (
    select
        area, age, case when count(value) = count(*) then max(value) end as value,
        max(distrust) as distrust, bool_or(stale) as stale
    from (
        select area, age, value, distrust, false as stale
        from inputs
        where variable = 'objective_returns'
        union all
        select i.area, i.age, i.value * b.value, greatest(i.distrust, b.distrust), b.stale
        from inputs as i
        left join base_returns as b on b.area = i.area
        where i.variable = 'objective_multiple'
    )
    group by area, age
),

by_unit as materialized (
    select
        f.unit, f.age, f.value,
        f.value * exp(0.03 * t.months) as reserve,
        case when o.area is null then f.value else o.value end as objective,
        f.derived,
        greatest(f.distrust, t.distrust, o.distrust) as distrust,
        f.stale or coalesce(o.stale, false) as stale
    from unit_fish as f
    left join timing as t on t.unit = f.unit and t.age = f.age
    left join objectives as o on o.area = f.unit and o.age = f.age
    where f.value is not null
    union all
    select unit, 'eggs', value, null, value, true, distrust, stale
    from (
        select unit, value, distrust, stale from target_eggs where is_loaded
        union all
        select laid.* from laid join target_eggs using (unit) where not is_loaded
    )
    where value is not null
),

summed as (
    select
        u.management_unit as area, b.age, sum(b.value) as value,
        case when count(b.reserve) = u.siblings then sum(b.reserve) end as reserve,
        sum(b.objective) as objective, bool_or(b.derived) as derived,
        max(b.distrust) as distrust, bool_or(b.stale) as stale
    from by_unit as b
    join units as u on u.unit = b.unit
    group by u.management_unit, b.age, u.siblings
    having count(*) = u.siblings
),

-- A country's reserve is raised as its units' are, so it is no fresher than theirs.
by_management_unit as materialized (
    select
        area,
        age,
        coalesce(l.value, s.value) as value,
        s.reserve * coalesce(l.value / nullif(s.value, 0), 1) as reserve,
        case when area in (select unit from units) and age != 'eggs' then s.objective
            else coalesce(l.value, s.value) end as objective,
        l.value is null and s.derived as derived,
        greatest(l.distrust, case when l.value is null or not s.derived then s.distrust end) as distrust,
        coalesce(s.stale, false) and (l.value is null or age != 'eggs') as stale
    from summed as s
    full join (
        select * from loaded where area in (select management_unit from units)
    ) as l using (area, age)
),

by_complex as (
    select
        c.complex as area, m.age, sum(m.value) as value,
        case when count(m.reserve) = c.members then sum(m.reserve) end as reserve,
        case when count(m.objective) = c.members then sum(m.objective) end as objective,
        bool_or(m.derived) as derived, max(m.distrust) as distrust, bool_or(m.stale) as stale
    from by_management_unit as m
    join (
        select management_unit, complex, count(*) over (partition by complex) as members
        from (select distinct management_unit, complex from units)
    ) as c on c.management_unit = m.area
    group by c.complex, m.age, c.members
    having count(*) = c.members
),

everywhere as (
    select * from by_management_unit
    union all
    select * from by_complex
    union all
    select * from by_unit where unit not in (select management_unit from units)
)

select
    e.area,
    e.age,
    e.value as conservation_limit,
    e.reserve as spawner_escapement_reserve,
    e.objective,
    e.derived,
    store.basis(e.distrust) as basis,
    e.stale
from everywhere as e
join store.areas as a on a.code = e.area
order by a.position, e.age
$$);

-- The three classes of Stock Annex 3.1.1.
create macro stock_status_at(ref) as table
select
    s.area, s.age, s.year, s.q05, s.median, s.q95, r.conservation_limit,
    case
        when s.q05 >= r.conservation_limit then 'full reproductive capacity'
        when s.median >= r.conservation_limit then 'at risk'
        else 'suffering'
    end as status,
    r.derived,
    store.basis(greatest(store.distrust(s.basis), store.distrust(r.basis))) as basis,
    s.stale or r.stale as stale
from store.estimates_at(ref) as s
join reference_points_at(ref) as r on r.area = s.area and r.age = s.age
where s.quantity = 'spawners';

create view reference_points as
select area, age, conservation_limit, spawner_escapement_reserve, objective, derived, basis, stale
from reference_points_at(store.chosen_ref());
comment on view reference_points is
'One row is one area''s conservation limit, in eggs or in fish of one sea age. Totals have rows of their own.';

create view stock_status as
select area, age, year, q05, median, q95, conservation_limit, status, derived, basis, stale
from stock_status_at(store.chosen_ref());
comment on view stock_status is
'One row is one area''s spawners of one sea age in one year, classed against today''s conservation limit.';
