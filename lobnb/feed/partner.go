package feed

// Partner returns the other file that Open reads if path is one of a LOBSTER
// pair, or "" if there is no such file. It goes by the names alone.
func Partner(path string) string {
	partner, _ := lobsterPartner(path)
	if partner == "" {
		return ""
	}
	file, err := openPartner(partner)
	if err != nil {
		return ""
	}
	_ = file.Close()
	return file.Name()
}
