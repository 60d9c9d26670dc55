package table

import "time"

// zoneHours are the offsets of the zones' names. CST, IST and AST are not here, since each is in wide use for several.
var zoneHours = map[string]float64{
	"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3,
	"WAT": 1, "CAT": 2, "SAST": 2, "EAT": 3, "PKT": 5, "WIB": 7, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9,
	"AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
	"NST": -3.5, "NDT": -2.5, "BRT": -3, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
}

// inNamedZone corrects a time whose zone was given by name alone, which the libraries take for UTC.
func (c *Clock) inNamedZone(cell string, at time.Time) (time.Time, error) {
	name, _ := at.Zone()
	if hours, known := zoneHours[name]; known {
		return at.Add(-time.Duration(hours * float64(time.Hour))), nil
	}
	for _, layout := range []string{"-07", "-0700"} { // the names of zones that have no letters
		if zone, err := time.Parse(layout, name); err == nil {
			_, offset := zone.Zone()
			return at.Add(-time.Duration(offset) * time.Second), nil
		}
	}
	return at, c.scanner.Errorf(c.column, "the zone %s in %.60q is ambiguous or unknown: write its offset, such as -06:00, or if all rows have that zone, give a time_format with %s as plain text", name, cell, name)
}
