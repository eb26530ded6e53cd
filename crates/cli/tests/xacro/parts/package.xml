<package format="3"><name>corpus_parts</name></package>
