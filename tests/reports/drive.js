// Appended to a page by test_browser.py: uses its controls as a reader would, and leaves what it saw in #seen.
(async () => {
  const seen = { errors: [] };
  for (const kind of ["error", "securitypolicyviolation"]) addEventListener(kind, (e) => seen.errors.push(e.type));
  const plot = (name) => document.querySelector(`[data-chart="${name}"] .plot`);
  const values = (name, trace) => [...plot(name)._fullData.at(trace).y].map(Math.round);
  const texts = (root, selector) => [...root.querySelectorAll(selector)].map((node) => node.textContent);
  async function pick(name, option) {
    const menu = document.querySelector(`[data-chart="prices"] select[name="${name}"]`);
    menu.value = option;
    menu.dispatchEvent(new Event("change", { bubbles: true }));
    await window.drawn;
  }
  async function hovering(name, curveNumber, pointNumber) {
    Plotly.Fx.hover(plot(name), [{ curveNumber, pointNumber }]);
    await new Promise((resume) => setTimeout(resume, 200)); // plotly draws a label only so often
    return plot(name).querySelector(".hoverlayer").textContent;
  }

  try {
    await window.drawn;
    seen.undrawn = [...document.querySelectorAll("figure")].filter((figure) => !figure.querySelector("svg")).length;
    seen.labels = texts(document, "svg text");
    seen.foreign = document.querySelectorAll("main img, main script, svg a, main b").length;
    seen.nodeHover = await hovering("map", plot("map").data.length - 1, 1);
    seen.linkHover = await hovering("map", plot("map").data.length - 2, 0);
    seen.tops = [...plot("map").querySelectorAll(".textpoint")].map((node) => node.getBoundingClientRect().top);
    await pick("node", "town");
    seen.expected = values("prices", -1);
    await pick("scenario", "cold");
    seen.cold = values("prices", -1);
    await pick("period", "2");
    seen.later = values("prices", -1);
    seen.load = values("dispatch", -1);
    const table = document.querySelector(".listing button").parentElement;
    seen.hidden = [table.querySelectorAll("tr[hidden]").length];
    table.querySelector("button").click();
    seen.hidden.push(table.querySelectorAll("tr[hidden]").length);
  } catch (error) {
    seen.errors.push(String(error));
  }
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { id: "seen" }));
  document.getElementById("seen").textContent = JSON.stringify(seen);
})();
