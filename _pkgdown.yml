# tools/site.R builds from a copy of the package in build/.
destination: ../site

template:
  bootstrap: 5

# The plots of examples are recorded on a square device, and their legends are squashed on any flatter one.
# On ragg, the default device, spatstat draws an image as tiles with seams.
figures:
  dev: grDevices::png
  fig.width: 6.5
  fig.asp: 1

# The help page of the package is the index of its functions, and the README that of the guides.
navbar:
  structure:
    left: [intro, reference, news]
  components:
    reference:
      text: Functions
      href: reference/fibrestat-package.html
