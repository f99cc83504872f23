package lobnb

// PlanStudyForTest lets tests watch a study as it runs.
var PlanStudyForTest = planStudy
