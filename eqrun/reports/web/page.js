// Shows the figure that each chart's menus pick. All figures were drawn when the page was written.
"use strict";

const { pool, charts } = JSON.parse(document.getElementById("figures").textContent);
const figures = [...document.querySelectorAll("figure[data-chart]")];
const buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];

// A fresh copy each time, because plotly writes into what it is given.
function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(unpacked);
  if ("$" in value) return unpacked(pool[value.$]);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, unpacked(entry)]));
}

async function draw(figure) {
  const menus = [...figure.querySelectorAll("select")];
  const number = menus.reduce((sum, menu) => sum * menu.length + menu.selectedIndex, 0);
  const view = unpacked(charts[figure.dataset.chart][number]);
  const plot = figure.querySelector(".plot");
  plot.hidden = !view;
  figure.querySelector(".empty").hidden = Boolean(view);
  if (!view) return;
  plot.style.height = plot.style.minHeight = `${view.layout.height}px`;
  const saved = { filename: figure.dataset.chart, scale: 2 };
  const config = { responsive: true, displaylogo: false, modeBarButtons: buttons, toImageButtonOptions: saved };
  await Plotly.react(plot, view.data, view.layout, config);
}

async function drawInTurn(some) {
  for (const figure of some) {
    await draw(figure);
    await new Promise((resume) => setTimeout(resume)); // so that the page can be read and scrolled meanwhile
  }
}

// A choice holds in every chart that offers it.
document.addEventListener("change", ({ target }) => {
  const changed = [target.closest("figure")];
  for (const menu of document.getElementsByName(target.name)) {
    if (menu.value !== target.value && [...menu.options].some((option) => option.value === target.value)) {
      menu.value = target.value;
      changed.push(menu.closest("figure"));
    }
  }
  window.drawn = drawInTurn(changed);
});

for (const button of document.querySelectorAll(".listing button")) {
  button.addEventListener("click", () => {
    for (const row of button.parentElement.querySelectorAll("tr")) row.hidden = false;
    button.remove();
  });
}

window.drawn = drawInTurn(figures);
