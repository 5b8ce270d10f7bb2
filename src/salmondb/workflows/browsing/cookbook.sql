-- How many salmon returned to each complex in 2014?
select area, age, round(median) as fish, round(q05) as low, round(q95) as high
from returns
where kind = 'complex' and year = 2014;

-- Which European units have lost most of their MSW returns since the 1980s?
select area,
    round(100 * avg(median) filter (where year between 2010 and 2014)
        / avg(median) filter (where year between 1983 and 1987) - 100) as percent
from returns
where kind = 'stock_unit' and age = 'MSW'
group by area
order by percent
limit 5;

-- Where were salmon caught, decade by decade?
select year // 10 * 10 as decade, fishery, round(sum(mean) / count(distinct year)) as fish_a_year
from catches
where year between 1983 and 2014
group by all
order by all;

-- How has Ireland's exploitation rate changed?
select year, age, 100 * value as percent
from observations
where variable = 'exploitation_rate' and area = 'IR' and year >= 2004
order by year, age;

-- Which stocks were short of their conservation limit in 2014?
select area, age, round(median) as spawners, round(conservation_limit) as needed, status, derived
from stock_status
where year = 2014 and status != 'full reproductive capacity'
order by median / conservation_limit;

-- Who has a gap, or a stand-in, since 2010?
select area, status, list(year order by year) as years
from coverage
where year between 2010 and 2014 and status not in ('reported', 'corrected')
group by all
order by all;

-- Which past values did the 2021 update rewrite most?
select variable, area, year, old_value, new_value, round(percent, 1) as percent
from difference('wgnas-2015', 'update-2021')
where change = 'changed'
order by abs(percent) desc
limit 10;

-- What did that do to North American PFA?
select year, age, round(earlier.median) as before, round(later.median) as after
from estimates_at('wgnas-2015') as earlier
join estimates_at('update-2021') as later using (quantity, area, age, year)
where quantity = 'pfa' and area = 'NAC' and year >= 2012
order by year, age;

-- Which values were corrected, and why?
select file, cell, heading, year, printed, value, reason
from observations
where basis = 'corrected'
order by file, heading, year;

-- Which of a release's open warnings put most fish at stake?
select area, year, heading, round(fish) as fish, message
from findings
where release = 'update-2021' and not accepted and fish is not null
order by fish desc
limit 10;

-- What did the life cycle model get for Finland's 1SW returns?
select year, value, basis, source
from lcm_2026.cells(ref := 'wgnas-2015')
where name = 'log_N6_mu' and area = 'FI'
order by year;
