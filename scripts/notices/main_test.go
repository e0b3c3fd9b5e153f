package main

import (
	"strings"
	"testing"
)

func TestNoticesCoverPackagesFontsAndFreeType(t *testing.T) {
	var b strings.Builder
	if err := write(&b, "linux/amd64"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"The FreeType Project (www.freetype.org)", "The FreeType Project LICENSE",
		"==== codeberg.org/go-fonts/liberation/LICENSE-SIL", "==== github.com/dgraph-io/ristretto/v2/z/LICENSE", "==== golang.org/x/sys/LICENSE",
	} {
		if !strings.Contains(b.String(), want) {
			t.Errorf("the notices lack %q", want)
		}
	}
	if strings.Contains(b.String(), "pgregory.net/rapid") {
		t.Error("the notices list a module that only tests use")
	}
}
