-- The North American PFA model's arrays. Each has a view of its own name.
create schema nac_pfa_2021;

-- One row is one cell of one array, for the years given or else the widest complete span.
-- `margin` adds the cells of that many years on either side, with `in_span` false.
create macro nac_pfa_2021.cells(
    ref := null, first_year := null, last_year := null, margin := 0
) as table
with given as (
    select ref::varchar as point, first_year::integer as opens_in,
        last_year::integer as closes_in, margin::integer as extra
)

select * from query($$
with inputs as materialized (
    select id, variable, area, age, year, bound, category, value, basis
    from store.observations_at((select point from given))
    where value is not null and area in ('GLD', 'SPM', 'LB', 'SFA8_14A')
),

estimated as materialized (
    select id, quantity, area, age, year, mean, sd, basis, stale from store.estimates_at((select point from given))
),

series as materialized (
    select n.name, i.year, i.value, i.id, i.basis
    from (values
        ('WGHarv', 'reported_harvest_t', 'GLD', null),
        ('WGUnHarv', 'unreported_harvest_t', 'GLD', null),
        ('WGMeanWt', 'mean_weight_kg', 'GLD', null),
        ('WGSampleNAC', 'sampled_fish', 'GLD', 'NAC'),
        ('WGSampleNEAC', 'sampled_fish', 'GLD', 'NEC'),
        ('WGPropNACMin', 'nac_share', 'GLD', 'min'),
        ('WGPropNACMax', 'nac_share', 'GLD', 'max'),
        ('p1SWNAC', 'continent_one_sw_share', 'GLD', 'NAC'),
        ('SPMC2', 'declared_catch', 'SPM', 'large'),
        ('NF8to14A_Lg', 'commercial_catch', 'SFA8_14A', 'large'),
        ('NLg_LBFSC', 'subsistence_catch', 'LB', 'large'),
        ('Nsm_LBFSC', 'subsistence_catch', 'LB', 'small')
    ) as n (name, variable, area, label)
    join inputs as i on i.variable = n.variable and i.area = n.area
        and n.label is not distinct from coalesce(i.age, i.bound, i.category)
),

-- One row is one year with data on origin. Genetic samples win over scales.
methods as materialized (
    select year, bool_or(name like 'WGSample%') as genetic
    from series
    where name like 'WGSample%' or name like 'WGPropNAC%'
    group by year
),

unused as materialized (
    select n.name, m.year
    from methods as m
    join (values
        ('WGSampleNAC', false), ('WGSampleNEAC', false), ('WGPropNACMin', true), ('WGPropNACMax', true)
    ) as n (name, genetic) using (genetic)
),

offers as materialized (
    select
        case statistic when 'm' then n.stem || '.m' else 'tau.' || n.stem end as name,
        e.year,
        e.area,
        case
            when statistic = 'm' then e.mean
            when e.sd > 0 then 1 / (e.sd * e.sd)
            else 1 / ((0.01 * greatest(e.mean, 1)) * (0.01 * greatest(e.mean, 1)))
        end as value,
        e.basis,
        e.stale,
        'reconstructed' as source,
        statistic = 'tau' and e.sd = 0 as floored,
        case statistic
            when 'm' then 'Mean of the draws.'
            else '1 / variance of the draws. An exact number, such as the USA''s, gets a CV of 0.01.'
        end as formula,
        [e.id] as sources
    from (values ('LS', 'lagged_spawners'), ('NR2', 'returns')) as n (stem, quantity)
    join estimated as e on e.quantity = n.quantity and e.age = '2SW' and e.area != 'NAC'
    cross join (values ('m'), ('tau')) as s (statistic)
    union all
    select n.name, e.year, null, e.mean, e.basis, e.stale, 'reconstructed', false,
        'The estimate itself.', [e.id]
    from (values
        ('LB_Com_Lg', 'LB', 'large'), ('LB_Com_Sm', 'LB', 'small'),
        ('NF3to7Com_Lg', 'SFA3_7', 'large'), ('NF3to7Com_Sm', 'SFA3_7', 'small')
    ) as n (name, area, age)
    join estimated as e on e.quantity = 'commercial_catch' and e.area = n.area and e.age = n.age
    union all
    select name, year, null, value, basis, false, 'input', false, 'The input itself.', [id]
    from series
    anti join unused using (name, year)
    union all
    select name, year, null, 0, 'reported', false, 'constant', false,
        'Zero, since the year uses the other method: see WGGenetic.', []
    from unused
    union all
    select 'WGGenetic', year, null, genetic::integer, 'reported', false, 'constant', false,
        '1 where the year has genetic samples, else 0.', []
    from methods
),

span as (
    select coalesce((select opens_in from given), any_value(opening)) as opening,
        coalesce((select closes_in from given), any_value(closing)) as closing
    from store.widest_span('nac_pfa_2021', (
        select list({'name': name, 'year': year, 'cells': cells})
        from (select name, year, count(*) as cells from offers group by name, year)
    ))
)

select
    o.name, o.year, o.area, null::varchar as age, null::varchar as category, o.value, o.basis,
    o.stale, o.source, o.floored, false as hides_newer, false as hides_reported, o.formula,
    o.sources, o.year between opening and closing + a.years_after as in_span
from offers as o
join store.arrays as a on a.contract = 'nac_pfa_2021' and a.name = o.name
cross join span
cross join given
where o.year between opening - extra and closing + a.years_after + extra
$$);
