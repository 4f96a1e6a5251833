// On a phone the menus scroll sideways, and the current page's link may lie beyond the edge.
for (const link of document.querySelectorAll(".masthead nav [aria-current]")) {
  const beyond = link.getBoundingClientRect().right - link.parentElement.getBoundingClientRect().right;
  if (beyond > 0) link.parentElement.scrollLeft = beyond + 60;
}
