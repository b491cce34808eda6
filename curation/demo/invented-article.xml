<?xml version="1.0" encoding="UTF-8"?>
<article xmlns:tp="http://www.plazi.org/taxpub" xmlns:xlink="http://www.w3.org/1999/xlink">
<front>
  <journal-meta>
    <journal-title-group><journal-title>Invented Examples</journal-title></journal-title-group>
    <publisher><publisher-name>Secundum</publisher-name></publisher>
  </journal-meta>
  <article-meta>
    <article-id pub-id-type="doi">10.5555/secundum.invented</article-id>
    <title-group><article-title>An invented article: the imaginary moth genus
      <tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Exemplia</tp:taxon-name-part></tp:taxon-name></article-title></title-group>
    <contrib-group><contrib contrib-type="author"><collab>Secundum</collab></contrib></contrib-group>
    <pub-date pub-type="epub"><day>1</day><month>4</month><year>2024</year></pub-date>
    <volume>1</volume>
    <abstract><p>This article is invented for the demo. None of its taxa, specimens or collections exists, and it
      makes no name available. It describes one species, moves another, and sinks a third.</p></abstract>
    <kwd-group><kwd>invented</kwd><kwd>example</kwd></kwd-group>
  </article-meta>
</front>
<body>
  <sec><title>Introduction</title>
    <p><tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Exemplia</tp:taxon-name-part></tp:taxon-name> exists only to show what the portal reads from an article.</p>
  </sec>
  <sec><title>Taxonomy</title>
    <tp:taxon-treatment>
      <tp:treatment-meta><named-content content-type="family">Saturniidae</named-content></tp:treatment-meta>
      <tp:nomenclature>
        <tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Exemplia</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">ficta</tp:taxon-name-part></tp:taxon-name>
        <tp:taxon-authority>Secundum</tp:taxon-authority> <tp:taxon-status>sp. n.</tp:taxon-status>
      </tp:nomenclature>
      <tp:treatment-sec sec-type="materials"><title>Material</title>
        <list><list-item><p><named-content content-type="dwc:typeStatus">Holotype</named-content>,
          <named-content content-type="dwc:catalogNumber">IMAG 1</named-content>, <named-content content-type="dwc:country">Atlantis</named-content>,
          <named-content content-type="dwc:locality">the north shore</named-content>, <named-content content-type="dwc:eventDate">2023-06-21</named-content>,
          <named-content content-type="dwc:recordedBy">an imaginary expedition</named-content>,
          <abbrev content-type="institution" xlink:title="Imaginary Museum">IMAG</abbrev>.</p></list-item></list>
      </tp:treatment-sec>
      <tp:treatment-sec sec-type="diagnosis"><title>Diagnosis</title>
        <p>It has three eyespots on each wing, where <tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">E.</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">commenticia</tp:taxon-name-part></tp:taxon-name> has two.</p>
        <fig><label>Figure 1.</label><caption><p><tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">E.</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">ficta</tp:taxon-name-part></tp:taxon-name> sp. n., as it might look.</p></caption></fig>
      </tp:treatment-sec>
    </tp:taxon-treatment>
    <tp:taxon-treatment>
      <tp:treatment-meta><named-content content-type="family">Saturniidae</named-content></tp:treatment-meta>
      <tp:nomenclature>
        <tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Exemplia</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">commenticia</tp:taxon-name-part></tp:taxon-name>
        <tp:taxon-authority>(Anonymus, 1901)</tp:taxon-authority> <tp:taxon-status>comb. n.</tp:taxon-status>
        <tp:nomenclature-citation-list>
          <tp:nomenclature-citation><tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Fabulosia</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">commenticia</tp:taxon-name-part></tp:taxon-name>
            <comment>Anonymus, 1901: 1.</comment></tp:nomenclature-citation>
          <tp:nomenclature-citation><tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Fabulosia</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">simulata</tp:taxon-name-part></tp:taxon-name>
            <comment>Anonymus, 1902: 2, syn. n.</comment></tp:nomenclature-citation>
        </tp:nomenclature-citation-list>
      </tp:nomenclature>
      <tp:treatment-sec><title>Remarks</title><p>The two supposed species are the sexes of one.</p></tp:treatment-sec>
    </tp:taxon-treatment>
  </sec>
</body>
<back><ref-list><ref><mixed-citation>Anonymus (1901) An invented work.</mixed-citation></ref></ref-list></back>
</article>
