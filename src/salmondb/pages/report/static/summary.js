// One summary table at a time on screen. All of them are printed.

function showSummaryTable() {
  const chosen = byId("summary-choices").elements.table.value;
  for (const holder of all("[data-table]")) holder.classList.toggle("print-only", holder.dataset.table !== chosen);
}

if (byId("summary-choices")) {
  byId("summary-choices").addEventListener("change", showSummaryTable);
  showSummaryTable();
}
