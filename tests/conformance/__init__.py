"""Every kind of PDF before veraPDF. `.ci/run` fetches it, and names it in VERAPDF_JAR."""
