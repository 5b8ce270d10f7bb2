-- The European PFA model's arrays. Each has a view of its own name.
create schema neac_pfa_2015;

-- One row is one cell of one array, for the years given or else the widest complete span.
-- `margin` adds the cells of that many years on either side, with `in_span` false.
create macro neac_pfa_2015.cells(
    ref := null, first_year := null, last_year := null, margin := 0
) as table
with given as (
    select ref::varchar as point, first_year::integer as opens_in,
        last_year::integer as closes_in, margin::integer as extra
)

select * from query($$
with inputs as materialized (
    select id, variable, area, age, value, basis
    from store.observations_at((select point from given))
    where value is not null and variable in ('return_months', 'months_to_faroes', 'months_to_greenland')
),

estimated as materialized (
    select id, quantity, area, age, year, mean, sd, basis, stale from store.estimates_at((select point from given))
),

-- One row is one complex or country. A complex's arrays have no area.
stocks as materialized (
    select
        code,
        case coalesce(complex, code) when 'NEC_S' then 'south' else 'north' end
            || case when kind = 'complex' then '_' else '_country_' end as prefix,
        case when kind != 'complex' then code end as area,
        stock_units
    from store.areas
    where coalesce(complex, code) in ('NEC_S', 'NEC_N')
        and (kind = 'complex' or code in (select management_unit from store.areas))
),

series as materialized (
    select
        s.prefix || n.stem || '_' || statistic as name,
        e.year,
        s.area,
        case statistic when 'mean' then e.mean else e.sd end / n.divisor as value,
        e.basis,
        e.stale,
        e.id,
        e.quantity = 'projected_lagged_eggs' as projected,
        case statistic when 'mean' then 'Mean' else 'SD' end || ' of the draws'
            || case n.divisor when 1 then '.' else ', in thousands.' end as formula
    from (values
        ('lagged_eggs', 'lagged_eggs', 'all', 1000),
        ('lagged_eggs', 'projected_lagged_eggs', 'all', 1000),
        ('returns_1sw', 'returns', '1SW', 1),
        ('returns_msw', 'returns', 'MSW', 1),
        ('faroes_maturing', 'faroes_catch', 'maturing', 1),
        ('faroes_non_maturing', 'faroes_catch', 'non_maturing', 1),
        ('faroes_msw', 'faroes_catch', 'MSW', 1),
        ('greenland', 'greenland_catch', '1SW', 1)
    ) as n (stem, quantity, age, divisor)
    join estimated as e using (quantity, age)
    join stocks as s on s.code = e.area
    cross join (values ('mean'), ('sd')) as t (statistic)
),

span as materialized (
    select coalesce((select opens_in from given), any_value(opening)) as opening,
        coalesce((select closes_in from given), any_value(closing)) as closing
    from store.widest_span('neac_pfa_2015', (
        select list({'name': name, 'year': year, 'cells': cells})
        from (select name, year, count(distinct (area, 0)) as cells from series group by name, year)
    ))
),

unit_timing as (
    select u.code as unit, i.age, i.value as months, i.id, i.basis
    from store.areas as u
    join inputs as i on i.variable = 'return_months' and i.area in (u.code, u.country)
    where u.kind = 'stock_unit'
    qualify row_number() over (partition by u.code, i.age order by i.area != u.code) = 1
),

-- Sums run over ordered lists, so that every machine adds in the same order.
timing as (
    select
        s.prefix || 'months_to_return_' || lower(t.age) as name,
        s.area,
        round(
            list_sum(list(t.months * e.mean order by e.id)) / list_sum(list(e.mean order by e.id)), 6
        ) + case t.age when 'MSW' then 12 else 0 end as value,
        store.basis(max(greatest(store.distrust(t.basis), store.distrust(e.basis)))) as basis,
        bool_or(e.stale) as stale,
        list_sort(list_distinct(list(t.id) || list(e.id))) as sources
    from stocks as s
    join unit_timing as t on list_contains(s.stock_units, t.unit)
    join estimated as e on e.quantity = 'returns' and e.area = t.unit and e.age = t.age
    cross join span
    where e.year between closing - 9 and closing
    group by s.prefix, s.area, s.stock_units, t.age
    having count(distinct t.unit) = len(s.stock_units)
),

offers as (
    -- The last year of lagged eggs is projected, so that no spawners after the span are used.
    select s.name, s.year, s.area, s.value,
        case when s.projected and s.basis != 'assumed' then 'imputed' else s.basis end as basis,
        s.stale, 'reconstructed' as source, s.formula, [s.id] as sources,
        s.year between opening and closing + a.years_after as in_span
    from series as s
    join store.arrays as a on a.contract = 'neac_pfa_2015' and a.name = s.name
    cross join span
    cross join given
    where s.year between greatest(opening - extra, a.earliest) and closing + a.years_after + extra
        and s.projected = (s.year >= closing + 4)
    union all
    select name, null, area, value, basis, stale, 'reconstructed',
        'The units'' return timing, weighted by their last ten years'' returns; MSW fish take 12 months more.',
        sources, true
    from timing
    where isfinite(value)
    union all
    select variable || coalesce('_' || lower(age), ''), null, null, value, basis, false, 'input',
        'The input itself.', [id], true
    from inputs
    where variable != 'return_months'
)

select
    name, year, area, null::varchar as age, null::varchar as category, value, basis, stale, source,
    false as floored, false as hides_newer, false as hides_reported, formula, sources, in_span
from offers
$$);
